// With no server, since Express's and Fastify's own packages generate code.
import 'reflect-metadata';
import assert from 'node:assert';
import { IsInt, Min } from 'class-validator';
import { FastValidationPipe, ModelBinder } from 'nestjs-param-binding';

class Paging {
  @IsInt() @Min(1) page!: number;
}

async function main(): Promise<void> {
  assert.throws(() => new Function(''), EvalError);
  const binder = new ModelBinder();
  assert.strictEqual((await binder.bind({ url: '/?page=2' }, Paging)).value?.page, 2);
  assert.strictEqual((await binder.bind({ body: { page: 0 } }, Paging)).modelState.errors[0].code, 'min');
  const pipe = new FastValidationPipe({ transform: true });
  for (const page of [1, 2]) {
    assert.ok((await pipe.transform({ page }, { type: 'body', metatype: Paging })) instanceof Paging);
  }
  console.log('finished');
}

void main();
