import { useId } from 'react';

const GLASS = 'M31 34v6c0 11-25 11-25 32v52a18 18 0 0 0 18 18h52a18 18 0 0 0 18-18V72c0-21-25-21-25-32v-6z';
/** From the floor of the jar to its shoulder. */
const DEPTH = 82;

/** A Leyden jar, filled to `charge` between 0 and 1. Decoration: the amount is always beside it. */
export function Jar({ charge, charging = false }: { charge: number; charging?: boolean }) {
  const inside = useId();
  const isLit = charge > 0 || charging;
  return (
    <svg className="jar" viewBox="0 0 100 146" aria-hidden="true" data-lit={isLit} data-charging={charging}>
      <clipPath id={inside}>
        <path d={GLASS} />
      </clipPath>
      <path className="jar-glass" d={GLASS} />
      <path className="jar-rod" d="M50 14v104" />
      <g clipPath={`url(#${inside})`}>
        <g className="jar-charge" style={{ transform: `translateY(${(1 - charge) * DEPTH}px)` }}>
          <path d="M0 62q12.5-4 25 0t25 0 25 0 25 0v90H0z" />
        </g>
      </g>
      <path className="jar-bolt" d="m55 100-19 22h12l-3 16 19-23H52z" opacity={charge > 0.5 ? 1 : 0} />
      <path className="jar-outline" d={GLASS} />
      <path className="jar-shine" d="M16 76v26" />
      <path className="jar-lid" d="M28 33h44" />
      <circle className="jar-knob" cx="50" cy="13" r="7" />
      <path className="jar-sparks" d="m36 10-7-3m35 3 7-3M37 19l-6 3m32-3 6 3" />
    </svg>
  );
}
