import 'reflect-metadata';
import { parse } from 'node:querystring';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { bigint, BindWith, date, int, list, number, record } from 'nestjs-param-binding';

export class Target {
  @IsOptional() @IsInt() n?: number;
  @IsOptional() @IsString() text?: string;
  @BindWith(list(int())) ids?: number[];
  @BindWith(record(int())) counts?: Record<string, number>;
  @BindWith(bigint()) big?: bigint;
  @BindWith(number({ locale: 'de-DE' })) local?: number;
  @BindWith(date()) day?: Date;
  @IsOptional() @Type(() => Target) child?: Target;
  @IsOptional() @Type(() => Target) items?: Target[];
}

export const XSD = `<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema"><s:element name="t"><s:complexType><s:sequence>
<s:element name="ids" type="s:int" maxOccurs="unbounded"/></s:sequence></s:complexType></s:element></s:schema>`;

export interface Input {
  type: string;
  body: string;
  /** Checked against `XSD`. */
  checked?: boolean;
}

const form = (body: string): Input => ({ type: 'application/x-www-form-urlencoded', body });
const json = (body: string): Input => ({ type: 'application/json', body });
const xml = (content: string, checked?: boolean): Input => ({
  type: 'application/xml',
  body: `<t>${content}</t>`,
  checked,
});
export const times = (count: number, piece: (at: number) => string, glue: string = ''): string =>
  Array.from({ length: count }, (_, at) => piece(at)).join(glue);

/** Input well past each default limit. */
export const PAST_LIMITS: [name: string, limit: string, Input][] = [
  ['200,000 keys', 'maxKeys', form('n=1&'.repeat(200_000))],
  ['400,000 items in a comma list', 'maxItems', form(`ids=${'1,'.repeat(400_000)}`)],
  ['400,000 items in JSON', 'maxItems', json(`{"ids":[${'1,'.repeat(400_000)}1]}`)],
  ['A key of 100,000 levels', 'maxDepth', form(`${'child.'.repeat(100_000)}n=1`)],
  ['JSON of 50,000 levels', 'maxDepth', json(`${'{"child":'.repeat(50_000)}{}${'}'.repeat(50_000)}`)],
  ['XML of 50,000 levels', 'maxDepth', xml('<child>'.repeat(50_000) + '</child>'.repeat(50_000))],
  ['100,000 bad items', 'maxErrors', form(`ids=${'x,'.repeat(100_000)}`)],
  ['A number of 1,000,000 digits', 'maxNumberLength', form(`big=${'9'.repeat(1_000_000)}`)],
  ['5 MB of XML', 'maxBodyBytes', xml(' '.repeat(5_000_000))],
  ['100,000 invalid elements for an XSD', 'maxSchemaElements', xml('<ids/>'.repeat(100_000), true)],
];

/** Input within the limits at `size`, which is then also measured at a tenth of that. */
export const SHAPES: [name: string, size: number, (size: number) => Input][] = [
  ['Keys of a dictionary', 10_000, (size) => form(times(size, (at) => `counts[k${at}]=1`, '&'))],
  ['Indexed keys, in reverse', 10_000, (size) => form(times(size, (at) => `items[${size - at}].n=1`, '&'))],
  ['Keys that nothing reads', 10_000, (size) => form(times(size, (at) => `other${at}=1`, '&'))],
  ['Spellings of one key', 10_000, (size) => form(times(size, (at) => `i${'_'.repeat(at % 9)}Ds=1`, '&'))],
  ['Items in a comma list', 100_000, (size) => form(`ids=${'1,'.repeat(size - 1)}1`)],
  ['Models in JSON', 100_000, (size) => json(`{"items":[${times(size, () => '{"n":1}', ',')}]}`)],
  ['Errors', 200, (size) => form(`ids=${'x,'.repeat(size)}`)],
  ['Levels of JSON', 30, (size) => json(`${'{"child":'.repeat(size)}{}${'}'.repeat(size)}`)],
  ['Levels of a key', 30, (size) => form(`${'child.'.repeat(size)}n=1`)],
  ['Escapes in a text', 100_000, (size) => form(`text=${'%C3%A9+%'.repeat(size)}`)],
  ['Characters that are nearly a date', 100_000, (size) => form(`day=${'1'.repeat(size)}:`)],
  ['Characters that are nearly a number', 1_000, (size) => form(`local=${'1'.repeat(size - 1)}x`)],
  ['XML elements', 40_000, (size) => xml('<items n="1"/>\n<?p?>'.repeat(size))],
  ['XML attributes', 50_000, (size) => xml(`<counts ${times(size, (at) => `k${at}="1"`, ' ')}/>`)],
  ['XML elements that follow an XSD', 4_990, (size) => xml('<ids>1</ids>'.repeat(size), true)],
  ['XML elements that break an XSD', 4_990, (size) => xml('<ids>x</ids>'.repeat(size), true)],
];

const on = (text: string, work: (text: string) => unknown) => (): unknown => work(text);

/** Linear work with no code of ours, to show what size alone costs on the machine. */
export const REFERENCES: [name: string, size: number, (size: number) => () => unknown][] = [
  [
    'For comparison: `split` and `map(Number)`',
    100_000,
    (size) => on('1,'.repeat(size), (text) => text.split(',').map(Number)),
  ],
  [
    'For comparison: `querystring.parse`',
    10_000,
    (size) =>
      on(
        times(size, (at) => `k${at}=1`, '&'),
        (text) => parse(text, '&', '=', { maxKeys: 0 }),
      ),
  ],
  [
    'For comparison: `JSON.parse`',
    100_000,
    (size) => on(`[${times(size, () => '{"n":1}', ',')}]`, JSON.parse),
  ],
];

export const MIXED_TRAFFIC: [status: number, Input][] = [
  [201, json('{"n":1,"items":[{"text":"a"}]}')],
  [400, json('{"n":"x","ids":[null]}')],
  [201, form('ids=1,2&child.local=1.234,5&day=2021-04-01')],
  [400, form('n=%FF&items[0].n=x')],
  [201, xml('<items n="1"/>'.repeat(20))],
  [400, xml('<n>1</m>')],
  [400, xml('<n>x</n>')],
  [201, xml('<ids>1</ids>', true)],
  [400, xml('<ids>x</ids>', true)],
  [400, { type: 'application/xml', body: '<!DOCTYPE t><t/>' }],
];
