import { stringify } from 'qs';

export const FLAT_QUERY =
  'text=late+jazz&page=2&size=50&sort=newest&inStock=true&maxPrice=49.5&since=2021-04-01';
export const SPARSE_QUERY = 'text=late+jazz&page=2';
export const FILTER_QUERY =
  'q=jazz&categoryIds=1,2,3,40&created:gte=2021-04-01T14:12:56Z&created:lt=2022-01-01&p=2';

function order(lineCount: number, isValid: boolean): object {
  return {
    reference: 'A-2021-0017',
    placedAt: '2021-04-01T14:12:56Z',
    customer: { name: 'Ann Lee', email: 'ann.lee@example.com' },
    lines: Array.from({ length: lineCount }, (_, at) => ({
      sku: `SKU-${1000 + at}`,
      quantity: isValid || at % 4 ? 1 + (at % 9) : 0,
      price: 4.95 + (at % 50),
    })),
  };
}

/** In an invalid order, every fourth line has a quantity of 0. */
export const orderJson = (lines: number, isValid: boolean = true): string =>
  JSON.stringify(order(lines, isValid));
export const orderForm = (lines: number): string => stringify(order(lines, true));
