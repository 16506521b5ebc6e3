import { openChannel } from './actions/channels.ts';
import { MAX_LAG, MAX_ORDINARY_FEERATE } from './world/assumptions.ts';
import { BackupLine } from './world/backup-line.ts';
import { Link } from './world/link.ts';
import { SimulatedNode } from './world/simulated-node.ts';
import type { World } from './world/world.ts';

const NAMES = ['alice', 'bob', 'carol', 'dave'];
/** In sat: enough for any channels that a node opens, and for the fees of closing them. */
const COINS = [4_000_000n, 4_000_000n, 300_000n, 300_000n];

/** Three or four funded nodes in a line, with a channel between neighbours and often a second. */
export async function setUp(world: World): Promise<void> {
  const { random, nodes, links, chain, books, trace } = world;
  const names = NAMES.slice(0, random.between(3, 4));
  const withoutAnchors = random.chance(0.75) ? random.pick(names) : undefined;
  const backedUp = random.chance(0.75) ? random.pick(names) : undefined;
  world.miner.setOrdinaryFeerate(random.between(253, MAX_ORDINARY_FEERATE));
  for (const name of names) {
    const forwarding = {
      feeBase: BigInt(random.between(0, 2_000)),
      feeProportionalMillionths: random.between(0, 2_000),
      cltvExpiryDelta: random.pick([48, 72]),
    };
    const config = {
      anchors: name !== withoutAnchors,
      forwarding,
      forwardingDelayMs: random.pick([0, 50]),
      resourceMode: random.pick(['off', 'observe']),
    };
    const node = new SimulatedNode(world, name, config, name === backedUp ? new BackupLine() : undefined);
    trace.act(
      `${name} starts ${config.anchors ? 'with' : 'without'} anchors${node.backupLine ? ', and a backup' : ''}`,
    );
    if (nodes.length > 0) links.push(new Link([nodes.at(-1), node]));
    nodes.push(node);
    await node.start();
    const script = node.process.wallet.nextScript();
    for (const amount of COINS) chain.faucet(script, amount);
    books.endowments.set(
      node,
      COINS.reduce((sum, amount) => sum + amount),
    );
  }
  await world.mine();
  for (const link of [...links, ...(random.chance(0.7) ? [random.pick(links)] : [])]) {
    openChannel(world, link);
    await world.settle();
  }
  await world.mine(MAX_LAG);
  await world.mine(MAX_LAG);
  // A backup from before the first channel knows no peer to ask for the rest.
  world.backedUp?.backupLine.snapshots.splice(0);
}
