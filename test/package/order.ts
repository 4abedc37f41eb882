// In a file of its own, since compilers disagree on what they record for an imported enum.
export enum Order {
  Ascending = 'asc',
  Descending = 'desc',
}
