/** For the option `watch`: while `isSlow`, each update stays in progress until `complete` is called. */
export function slowWatch() {
  const listeners = new Set();
  const waiting = [];
  const completed = [];
  const control = {
    isSlow: false,
    /** Whether the node's own monitors get an update only when it completes, so that a crash loses it. */
    withholds: false,
    complete() {
      control.isSlow = false;
      for (const { event, pass } of waiting.splice(0)) {
        pass?.();
        completed.push(event);
      }
      for (const listener of listeners) listener();
    },
    watch(own) {
      waiting.length = 0;
      const delayed = (channelId, updateId, pass) => {
        if (!control.isSlow) return pass();
        if (!control.withholds) pass();
        waiting.push({
          event: { kind: 'updateCompleted', channelId, updateId },
          pass: control.withholds ? pass : undefined,
        });
        return 'inProgress';
      };
      return {
        watchChannel: (setup) => delayed(setup.channelId, 0, () => own.watchChannel(setup)),
        updateChannel: (channelId, update) => delayed(channelId, update.id, () => own.updateChannel(channelId, update)),
        takeEvents: () => [...own.takeEvents(), ...completed.splice(0)],
        onEvents(listener) {
          listeners.add(listener);
          return own.onEvents(listener);
        },
      };
    },
  };
  return control;
}

/** For the option `signer`: answers "not yet" to everything until `resume` is called. */
export function slowSigner() {
  const listeners = new Set();
  const control = {
    isSlow: false,
    resume() {
      control.isSlow = false;
      for (const listener of listeners) listener();
    },
    signer: (own) => ({
      channel(keysId) {
        const inner = own.channel(keysId);
        const gated =
          (method) =>
          (...args) =>
            control.isSlow ? undefined : inner[method](...args);
        return {
          ...inner,
          sign: gated('sign'),
          signAnnouncement: gated('signAnnouncement'),
          commitmentPoint: gated('commitmentPoint'),
          releaseCommitmentSecret: gated('releaseCommitmentSecret'),
        };
      },
      onReady(listener) {
        listeners.add(listener);
        return () => listeners.delete(listener);
      },
    }),
  };
  return control;
}
