import { resized } from '../graph/columns.ts';

export const NONE = -1;

const COLUMNS = ['node', 'link', 'next', 'rival', 'forwards', 'delay', 'amount', 'cost', 'heap', 'heapCost'] as const;

/**
 * The ways to the payee that a search has found, in columns that the next search uses again, with a queue that gives
 * out the cheapest first. A label says: an HTLC of `amount` that has reached `node` goes on by `link`, then as `next`.
 */
export class Labels {
  node = new Int32Array(0);
  link = new Int32Array(0);
  next = new Int32Array(0);
  /** The label that was settled at the same node before this one. */
  rival = new Int32Array(0);
  forwards = new Int32Array(0);
  delay = new Float64Array(0);
  amount = new Float64Array(0);
  cost = new Float64Array(0);
  /** A binary heap of labels, and their costs beside it so that sifting stays in one place in memory. */
  heap = new Int32Array(0);
  heapCost = new Float64Array(0);
  #count = 0;
  #queued = 0;

  clear(): void {
    this.#count = 0;
    this.#queued = 0;
  }

  add(node: number, link: number, next: number, delay: number, amount: number, cost: number): void {
    const label = this.#count++;
    if (label === this.node.length) this.#grow();
    this.node[label] = node;
    this.link[label] = link;
    this.next[label] = next;
    this.forwards[label] = next === NONE ? 0 : (this.forwards[next] as number) + 1;
    this.delay[label] = delay;
    this.amount[label] = amount;
    this.cost[label] = cost;

    const { heap, heapCost } = this;
    let place = this.#queued++;
    for (let parent = (place - 1) >> 1; place > 0 && (heapCost[parent] as number) > cost; parent = (place - 1) >> 1) {
      heap[place] = heap[parent] as number;
      heapCost[place] = heapCost[parent] as number;
      place = parent;
    }
    heap[place] = label;
    heapCost[place] = cost;
  }

  /** `NONE` once the queue is empty. */
  takeCheapest(): number {
    if (this.#queued === 0) return NONE;
    const { heap, heapCost } = this;
    const cheapest = heap[0] as number;
    const last = --this.#queued;
    const cost = heapCost[last] as number;
    let place = 0;
    for (let child = 1; child < last; child = 2 * place + 1) {
      if (child + 1 < last && (heapCost[child + 1] as number) < (heapCost[child] as number)) child++;
      if ((heapCost[child] as number) >= cost) break;
      heap[place] = heap[child] as number;
      heapCost[place] = heapCost[child] as number;
      place = child;
    }
    heap[place] = heap[last] as number;
    heapCost[place] = cost;
    return cheapest;
  }

  #grow(): void {
    const room = 2 * this.node.length + 16;
    for (const name of COLUMNS) Object.assign(this, { [name]: resized(this[name], 1, room) });
  }
}
