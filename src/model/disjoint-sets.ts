/** Union-find with path halving. A set's root is its smallest member, so labels do not depend on the order of joins. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = new Int32Array(size);
    for (let i = 0; i < size; i++) this.parent[i] = i;
  }

  find(member: number): number {
    const parent = this.parent;
    let at = member;
    while (parent[at] !== at) {
      parent[at] = parent[parent[at]];
      at = parent[at];
    }
    return at;
  }

  /** Returns whether the two were apart. */
  join(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA < rootB) this.parent[rootB] = rootA;
    else this.parent[rootA] = rootB;
    return rootA !== rootB;
  }

  /** Numbers the sets from 0 in the order of their smallest members. The labels overwrite the sets. */
  labels(): { label: Int32Array; count: number } {
    const label = this.parent;
    let count = 0;
    for (let i = 0; i < label.length; i++) label[i] = label[i] === i ? count++ : label[label[i]];
    return { label, count };
  }
}
