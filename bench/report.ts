import { readFileSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { median, quantile, type Samples } from './measure.js';

export const figure = (value: number): string =>
  value.toLocaleString('en-US', {
    maximumSignificantDigits: 3,
    minimumSignificantDigits: value < 100 ? 3 : 1,
  });

/** The median, and in brackets the quartiles. */
export const withSpread = (samples: Samples): string =>
  `${figure(median(samples))} (${figure(quantile(samples, 0.25))}–${figure(quantile(samples, 0.75))})`;

export function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function machine(packages: string[]): string {
  const versions = packages.map(
    (name) => `${name} ${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`,
  );
  return `Measured on ${cpus().length} cores of ${cpus()[0].model.trim()}, with Node ${process.versions.node}, ${versions.join(', ')}.`;
}

/** Prints `text`. With `--write`, it also replaces the figures of a page. */
export async function publish(page: string, text: string): Promise<void> {
  console.log(text);
  if (!process.argv.includes('--write')) return;
  const updated = readFileSync(page, 'utf8').replace(
    /(<!-- figures -->)[^]*(<!-- \/figures -->)/,
    (_all, open, close) => `${open}\n\n${text}\n\n${close}`,
  );
  const { format, resolveConfig } = await import('prettier');
  writeFileSync(page, await format(updated, { ...(await resolveConfig(page)), filepath: page }));
}

const COLOURS = ['#9aa0a6', '#f2a33c', '#1a73e8', '#5bb974'];

/** Groups of horizontal bars, each group scaled to its longest bar. */
export function barChart(
  title: string,
  series: string[],
  groups: [label: string, values: number[]][],
): string {
  const [left, width, bar, top] = [190, 480, 15, 64];
  const groupHeight = series.length * bar + 16;
  const text = (x: number, y: number, content: string, more: string = ''): string =>
    `<text x="${x.toFixed(0)}" y="${y}"${more}>${content}</text>`;
  const box = (x: number, y: number, length: number, at: number): string =>
    `<rect x="${x}" y="${y}" width="${length.toFixed(1)}" height="${bar - 2}" fill="${COLOURS[at]}"/>`;

  const legend = series.map(
    (name, at) => box(left + at * 135, 36, 13, at) + text(left + 18 + at * 135, 47, name),
  );
  const bars = groups.flatMap(([label, values], group) => {
    const y = top + group * groupHeight;
    const lengths = values.map((value) => (value / Math.max(...values)) * width);
    return [
      text(left - 10, y + (series.length * bar) / 2 + 3, label, ' text-anchor="end"'),
      ...values.map(
        (value, at) =>
          box(left, y + at * bar, lengths[at], at) +
          text(left + lengths[at] + 5, y + at * bar + 11, `${figure(value)} µs`),
      ),
    ];
  });
  const size = `width="${left + width + 90}" height="${top + groups.length * groupHeight}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">`,
    `<rect ${size} fill="#fff"/>`,
    text(left, 22, title, ' font-size="14" font-weight="bold"'),
    ...legend,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
