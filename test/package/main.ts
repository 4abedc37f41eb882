import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { checkWithPeers } from './with-peers.js';

async function main(): Promise<void> {
  await checkWithPeers(new ExpressAdapter());
  await checkWithPeers(new FastifyAdapter());
  console.log('finished');
}

void main();
