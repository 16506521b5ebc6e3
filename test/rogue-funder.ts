/** A stranger that says to a real node whatever a test wants, and can open channels that it never funds. */
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { createFunding, proposeChannel, receiveAccept } from '../src/lightning/channel/opening.ts';
import { channelIdOf } from '../src/lightning/transactions/funding.ts';
import { signedPair } from './channel-pair.ts';
import { PeerNetwork, PLAIN_INIT } from './peer-network.ts';

export async function rogueFunder(victim, name = 'mallory', origin?: string, features = 0n) {
  const { context, blank: template } = signedPair().alice;
  const blank = { ...template, chainHash: NETWORKS.regtest.genesisHash };
  const init = { ...PLAIN_INIT, features: blank.features | features };
  const { say, accepted } = await new PeerNetwork().scriptedCaller(
    name,
    { id: victim.id, manager: victim.node },
    init,
    origin,
  );
  const { state: proposed, message: open } = proposeChannel(blank, { amount: 100_000n }, context);

  /** Has a channel accepted, and returns the `funding_created` that names `outpoint` for it. */
  async function prepare(outpoint) {
    const accept = (await say(open)).find(({ type }) => type === 'acceptChannel');
    const { state, message } = createFunding(receiveAccept(proposed, accept, context), outpoint, context);
    return { created: message, funding: state.funding, channelId: channelIdOf(outpoint) };
  }

  return {
    say,
    accepted,
    open,
    prepare,
    signer: context.signer,
    destination: blank.destination,
    async fund(outpoint) {
      const prepared = await prepare(outpoint);
      return { ...prepared, answers: await say(prepared.created) };
    },
  };
}
