import { Component, type ReactNode } from 'react';
import { messageOf } from '../../values/errors.ts';
import { t } from '../languages/words.ts';

interface Props {
  fallback(problem: string): ReactNode;
  children: ReactNode;
}

/** Shows `fallback` if its children cannot be loaded or drawn, where React would leave a blank page. */
export class Boundary extends Component<Props, { problem?: string }> {
  override state: { problem?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { problem: `${t.common.notShown} ${messageOf(error)}` };
  }

  override render() {
    return this.state.problem ? this.props.fallback(this.state.problem) : this.props.children;
  }
}
