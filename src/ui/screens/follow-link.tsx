import { useEffect } from 'react';
import { navigate } from '../state/router.ts';
import { linkedRequest } from '../text/linked-request.ts';

/** Where payment links and shares arrive. They lead to the review and no further: nobody is asked, and nothing paid. */
export function FollowLink({ encoded }: { encoded: string }) {
  useEffect(() => navigate('/send', { replace: true, handed: linkedRequest(encoded), isLinked: true }), [encoded]);
  return null;
}
