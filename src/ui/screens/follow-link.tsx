import { useEffect } from 'react';
import { navigate } from '../state/router.ts';
import { linkedRequest } from '../text/linked-request.ts';

/** Where payment links and shares arrive. It fills in the send form and no more: no server is asked, and nothing paid. */
export function FollowLink({ encoded }: { encoded: string }) {
  useEffect(() => navigate('/send', { replace: true, handed: linkedRequest(encoded) }), [encoded]);
  return null;
}
