import { once } from 'node:events';
import { connect } from 'node:net';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { Controller, Injectable, Post, UseGuards } from '@nestjs/common';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min } from 'class-validator';
import { diag } from 'libxml2-wasm';
import {
  BindWith,
  FromBody,
  FromQuery,
  int,
  list,
  ModelBinder,
  record,
  RequiredParam,
} from 'nestjs-param-binding';
import { xmlBody, XmlSchema } from 'nestjs-param-binding/xml';
import { expect, it, vi } from 'vitest';
import { answered, asForm, asXml, onBothAdapters, rejected, startupError, typed } from '../support/app.js';
import { bind } from '../support/bind.js';

class Part {
  @IsString() code!: string;
  @IsOptional() @IsInt() @Min(1) count?: number;
}
class Kit {
  @IsOptional() @IsString() kitName?: string | null;
  @IsOptional() @IsInt({ each: true }) sizes?: number[];
  @IsOptional() @Type(() => Part) parts?: Part[];
  @IsOptional() main?: Part;
  @BindWith(record(int())) stock?: object;
}

const XSD = `<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema"><s:element name="kit"><s:complexType><s:sequence>
  <s:element name="sizes" type="s:positiveInteger" maxOccurs="unbounded"/>
</s:sequence></s:complexType></s:element></s:schema>`;

const guarded = { entered: 0, finished: [] as string[] };

@Injectable()
class Peeking {
  constructor(readonly binder: ModelBinder) {}
  async canActivate(context: any) {
    guarded.entered++;
    const { value, modelState } = await this.binder.bind(context.getArgByIndex(0), String, {
      name: 'kitName',
    });
    guarded.finished.push(modelState.errors[0]?.message ?? value!);
    return true;
  }
}

@Controller()
class Routes {
  @Post('kits') kit(@FromBody(RequiredParam) kit: Kit, @FromQuery('n') _n: number) {
    return kit;
  }
  @Post('parts') parts(@FromBody() @BindWith(list(Part)) parts: Part[]) {
    return parts;
  }
  @Post('checked') @XmlSchema(Buffer.from(`\ufeff${XSD}`, 'utf16le')) checked(@FromBody() kit: Kit) {
    return kit;
  }
  @Post('guarded') @UseGuards(Peeking) peeked(@FromBody() kit: Kit) {
    return kit;
  }
}

const kit = (content: string) => asXml(`<kit>${content}</kit>`);
const named = (name: string, encoding = '') =>
  `<?xml version="1.0"${encoding && ` encoding="${encoding}"`}?><kit kitName="${name}"/>`;
const bytes = (text: string) => Buffer.from(text, 'latin1');
const options = {
  bodyFormats: [xmlBody()],
  limits: { maxBodyBytes: 20_000, maxSchemaElements: 10, maxDepth: 5 },
};
const EURO = { kitName: '€é' };

onBothAdapters('XML', { controllers: [Routes], options }, (app) => {
  app.answers([
    ['shares its model with forms', 'POST /kits', { sizes: [1] }, asForm('sizes=1')],
    [
      'matches names loosely, in any namespace',
      'POST /kits',
      { kitName: ' a\nb ' },
      asXml('<k xmlns="urn:a" xmlns:b="urn:b">\r\n\t<b:kit-name xml:lang="en"> a\r\nb </b:kit-name>\r\n</k>'),
    ],
    [
      'joins text around comments, instructions and CDATA',
      'POST /kits',
      { kitName: 'a&<b>c' },
      kit('<kitName>a&amp;<!-- x --><?p?><![CDATA[<b>]]>c</kitName>'),
    ],
    [
      'reads repeated elements',
      'POST /kits',
      { sizes: [1, 2], parts: [{ code: 'a' }, { code: 'b' }] },
      kit('<sizes>1</sizes><parts code="a"/><sizes>2</sizes><parts><code>b</code></parts>'),
    ],
    [
      'reads wrappers',
      'POST /kits',
      { sizes: [1, 2], parts: [{ code: 'a' }] },
      kit('<sizes><i>1</i><i>2</i></sizes><parts><part code="a"/></parts>'),
    ],
    ['reads an empty wrapper as an empty list', 'POST /kits', { parts: [] }, kit('<parts>\n</parts>')],
    [
      'reads the root as a wrapper',
      'POST /parts',
      [{ code: 'a' }, { code: 'b' }],
      asXml('<all><p code="a"/><p code="b"/></all>'),
    ],
    [
      'reads a dictionary',
      'POST /kits',
      { stock: { A: 1, 'b.c': 2 } },
      kit('<stock A="1"><b.c>2</b.c></stock>'),
    ],
    [
      'reads pairs',
      'POST /kits',
      { stock: { 'a b': 1, c: 2 } },
      kit('<stock><e key="a b" value="1"/><e key="c" value="2"/></stock>'),
    ],
    [
      'reads xsi:nil',
      'POST /kits',
      { main: null },
      kit('<main xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:nil="1"/>'),
    ],
    [
      "leaves a wrapper's item name out of keys",
      'POST /kits',
      rejected('parts[1].count min'),
      kit('<parts><p code="a"/><p code="b" count="0"/></parts>'),
    ],
    [
      'refuses two elements for one model',
      'POST /kits',
      rejected('main conflicting_values'),
      kit('<main code="a"/><main count="1"/>'),
    ],
    [
      'refuses attributes on a scalar',
      'POST /kits',
      rejected('kitName invalid_value'),
      kit('<kitName unit="x">a</kitName>'),
    ],
    ['misses an empty root', 'POST /kits', rejected(' required'), asXml('<kit>\n</kit>')],

    ['reads a byte-order mark', 'POST /kits', EURO, asXml(`\ufeff${named('€é')}`)],
    [
      'reads UTF-16BE with no mark',
      'POST /kits',
      EURO,
      asXml(Buffer.from(named('€é', 'UTF-16'), 'utf16le').swap16()),
    ],
    ['reads UTF-8 that claims to be UTF-16', 'POST /kits', EURO, asXml(named('€é', 'utf-16'))],
    ['reads a declared code page', 'POST /kits', EURO, asXml(bytes(named('\x80\xe9', 'windows-1252')))],
    [
      'reads a charset in the header alone',
      'POST /kits',
      { kitName: 'Я' },
      typed('text/xml; charset=windows-1251', bytes(named('\xdf'))),
    ],
    ['reads gzip', 'POST /kits', EURO, asXml(gzipSync(named('€é')), { 'content-encoding': 'gzip' })],
    [
      'reads brotli, under a +xml type',
      'POST /kits',
      EURO,
      typed('application/kit+xml', brotliCompressSync(named('€é')), { 'content-encoding': 'br' }),
    ],
    [
      'refuses an undeclared code page',
      'POST /kits',
      rejected(' malformed_body'),
      asXml(bytes(named('\xe9'))),
    ],
    [
      'refuses an unknown charset',
      'POST /kits',
      answered(415, ' malformed_body'),
      asXml(named('a', 'EBCDIC-X')),
    ],
    [
      'refuses broken gzip',
      'POST /kits',
      rejected(' malformed_body'),
      asXml('<kit/>', { 'content-encoding': 'gzip' }),
    ],
    [
      'refuses an unknown compression',
      'POST /kits',
      answered(415, ' malformed_body'),
      asXml('<kit/>', { 'content-encoding': 'constructor' }),
    ],
    [
      "reports a broken document once, beside the query's errors",
      'POST /kits?n=x',
      rejected(' malformed_body', 'n invalid_value'),
      asXml('<kit>'),
    ],
    [
      'refuses a DOCTYPE behind a comment',
      'POST /kits',
      rejected(' malformed_body'),
      asXml('<!--> <a> --><!DOCTYPE kit [<!ENTITY e "x">]><kit kitName="&e;"/>'),
    ],
    [
      'allows the word in CDATA',
      'POST /kits',
      { kitName: '<!DOCTYPE html>' },
      kit('<kitName><![CDATA[<!DOCTYPE html>]]></kitName>'),
    ],

    ['refuses a large body', 'POST /kits', answered(413, ' limit_exceeded'), kit(' '.repeat(30_000))],
    [
      'refuses one that inflates',
      'POST /kits',
      answered(413, ' limit_exceeded'),
      asXml(gzipSync(' '.repeat(5_000_000)), { 'content-encoding': 'gzip' }),
    ],
    [
      'refuses deep nesting',
      'POST /kits',
      rejected(' limit_exceeded'),
      kit('<a>'.repeat(6) + '</a>'.repeat(6)),
    ],
    [
      "also past the parser's own depth",
      'POST /kits',
      rejected(' limit_exceeded'),
      kit('<a>'.repeat(1000) + '</a>'.repeat(1000)),
    ],
    ['counts before it validates', 'POST /checked', rejected(' limit_exceeded'), kit('<sizes/>'.repeat(10))],
    ['binds a document that follows its schema', 'POST /checked', { sizes: [1] }, kit('<sizes>1</sizes>')],
    ['can be read by a guard and by the handler', 'POST /guarded', { kitName: 'a' }, asXml(named('a'))],
  ]);

  it('gives each XSD failure with its line, and frees the document', async () => {
    diag.configure({ enabled: true });
    const { json } = await app.send('POST /checked', kit('\n<sizes>0</sizes>\n\n<sizes>x</sizes>'));
    expect(json.errors).toMatchObject(
      [2, 4].map((line) => ({ code: 'schema_violation', message: expect.stringContaining(`line ${line}`) })),
    );
    expect(diag.report()).toEqual({});
    diag.configure({ enabled: false });
  });

  it('is answered in XML', async () => {
    const { headers, text } = await app.send('POST /kits', typed('application/xml', '<kit sizes="x"/>'));
    expect([headers['content-type'], text]).toEqual([
      'application/problem+xml; charset=utf-8',
      expect.stringContaining('<key>sizes[0]</key>'),
    ]);
  });

  it('stops waiting for a client that disconnects in mid-body', async () => {
    const { entered } = guarded;
    const socket = connect(app.port, '127.0.0.1');
    await once(socket, 'connect');
    socket.write(
      'POST /guarded HTTP/1.1\r\nHost: test\r\nContent-Type: application/xml\r\nContent-Length: 100\r\n\r\n<kit>',
    );
    await vi.waitUntil(() => guarded.entered > entered, 5000);
    socket.destroy();
    await vi.waitUntil(() => guarded.finished.length === guarded.entered, 5000);
    expect(guarded.finished.at(-1)).toBe('The request body ended before it was complete');
  });
});

it('a schema for the whole app applies with no handler, and with no app', async () => {
  const request = { headers: { 'content-type': 'application/xml' }, body: '<other/>' };
  expect(await bind(request, Kit, {}, { bodyFormats: [xmlBody({ schema: XSD })] })).toEqual({
    refused: [' schema_violation'],
  });
});

it.each(['<s:schema', XSD.replace('positiveInteger', 'nothing')])(
  'a broken XSD stops start-up (%#)',
  async (xsd) => {
    @Controller()
    @XmlSchema(xsd)
    class Broken {
      @Post() save(@FromBody() _kit: Kit) {}
    }
    expect(await startupError(() => ({ controllers: [Broken], options }))).toMatch(
      /^Broken\.save: its XSD is not valid at line \d/,
    );
  },
);
