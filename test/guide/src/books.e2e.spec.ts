import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import { AppModule } from './app.module.js';

describe('/books', () => {
  let app: INestApplication;
  const api = () => request(app.getHttpServer());

  beforeEach(async () => {
    const module = await Test.createTestingModule({ imports: [AppModule] }).compile();
    app = module.createNestApplication();
    await app.listen(0, '127.0.0.1');
    await api()
      .post('/books')
      .set('x-user', 'ann')
      .send({ title: 'Dune', year: 1965, tags: ['sf'] })
      .expect(201);
  });

  afterEach(() => app.close());

  it('keeps what a patch leaves out', async () => {
    await api().patch('/books/1').send({ year: 1966 }).expect(200);
    const { body } = await api().get('/books?year:gte=1966');
    expect(body).toMatchObject([{ title: 'Dune', tags: ['sf'] }]);
  });

  it('takes a cover', async () => {
    const { body } = await api().put('/books/1/cover').attach('cover', Buffer.from('…'), 'dune.png');
    expect(body).toMatchObject({ cover: 'dune.png' });
  });

  it('reports every error at once', async () => {
    const { body } = await api().post('/books').send({ title: 'Emma' }).expect(400);
    expect(body).toMatchObject({ errors: [{ key: 'year' }, { key: 'x-user' }] });
  });
});
