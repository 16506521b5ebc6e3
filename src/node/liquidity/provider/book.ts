import type { Journal, Table } from '../../journal.ts';

/** A small table that is kept whole in memory. A change is stored with the turn that makes it. */
export class Book<T> {
  private constructor(
    private readonly journal: Journal,
    private readonly table: Table<T>,
    private readonly values: Map<string, T>,
  ) {}

  static async load<T>(journal: Journal, table: Table<T>): Promise<Book<T>> {
    return new Book(journal, table, await journal.load(table));
  }

  get(key: string): T | undefined {
    return this.values.get(key);
  }

  /** Oldest first. */
  all(): T[] {
    return [...this.values.values()];
  }

  set(key: string, value: T): void {
    this.values.set(key, value);
    this.journal.put(this.table, key, value);
  }

  delete(key: string): void {
    if (this.values.delete(key)) this.journal.delete(this.table, key);
  }

  deleteWhere(isOver: (value: T) => boolean): void {
    for (const [key, value] of this.values) if (isOver(value)) this.delete(key);
  }
}
