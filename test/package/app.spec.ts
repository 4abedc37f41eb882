import { ExpressAdapter } from '@nestjs/platform-express';
import { checkWithPeers } from './with-peers.js';

declare const test: (name: string, work: () => Promise<void>, timeout: number) => void;

// On Express alone: Nest 12's Fastify adapter requires an ES module, which Jest cannot do.
test('binds in a testing module', () => checkWithPeers(new ExpressAdapter()), 60_000);
