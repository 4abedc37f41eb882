import { connect } from 'node:net';

export interface Call {
  path: string;
  type?: string;
  body?: string | Buffer;
  /** The status that must come back. */
  status: number;
}

const CONNECTIONS = 8;

function toBytes({ path, type, body }: Call): Buffer {
  const headers =
    body === undefined ? '' : `Content-Type: ${type}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n`;
  const head = `${body === undefined ? 'GET' : 'POST'} ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\n${headers}\r\n`;
  return Buffer.concat([Buffer.from(head), Buffer.from(body ?? '')]);
}

/** Sends `count` requests to 127.0.0.1, going round `calls`. Node's own client would be slower than the server. */
export async function sendAll(port: number, calls: readonly Call[], count: number): Promise<void> {
  const requests = calls.map(toBytes);
  let sent = 0;
  const converse = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
      let received = '';
      let current = 0;
      const next = (): void => {
        received = '';
        current = sent++ % calls.length;
        if (sent <= count) socket.write(requests[current]);
        else socket.end(resolve);
      };
      socket.on('data', (chunk) => {
        received += chunk;
        const headEnd = received.indexOf('\r\n\r\n');
        const length = Number(/content-length: (\d+)/i.exec(received)?.[1]);
        if (headEnd === -1 || received.length < headEnd + 4 + length) return;
        if (received.startsWith(`HTTP/1.1 ${calls[current].status}`)) next();
        else socket.destroy(new Error(`${calls[current].path} answered ${received.slice(0, 500)}`));
      });
      socket.setTimeout(30_000, () => socket.destroy(new Error('no answer')));
      socket.on('connect', next).on('error', reject);
    });
  await Promise.all(Array.from({ length: Math.min(CONNECTIONS, count) }, converse));
}
