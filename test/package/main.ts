import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { comparePipes } from './generated-pipes.js';
import { checkWithOrms } from './with-orms.js';
import { checkWithPeers } from './with-peers.js';

async function main(): Promise<void> {
  await checkWithPeers(new ExpressAdapter());
  await checkWithPeers(new FastifyAdapter());
  await checkWithOrms();
  await comparePipes(1, 150);
  console.log('finished');
}

void main();
