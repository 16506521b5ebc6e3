const PATHS = {
  back: 'm15 5-7 7 7 7',
  forward: 'm9 5 7 7-7 7',
  send: 'M7 17 17 7M8.5 7H17v8.5',
  receive: 'M17 7 7 17M15.5 17H7V8.5',
  bolt: 'M13 3 5 13.5h6L10.5 21 19 10h-6z',
  jar: 'M8 6h8M9 6v1c0 1.5-3.5 1.5-3.5 4.5v7A2.5 2.5 0 0 0 8 21h8a2.5 2.5 0 0 0 2.5-2.5v-7C18.5 8.5 15 8.5 15 7V6M12 2.5V14M5.5 14h13',
  chain: 'M10 14a4 4 0 0 0 5.7 0l3.1-3.1a4 4 0 0 0-5.7-5.7l-1 1M14 10a4 4 0 0 0-5.7 0l-3.1 3.1a4 4 0 0 0 5.7 5.7l1-1',
  channel: 'M8 12a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0zm0 0h8m5 0a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0z',
  flask: 'M9 3h6M10 3v6L4.8 18a2 2 0 0 0 1.7 3h11a2 2 0 0 0 1.7-3L14 9V3M7 15h10',
  key: 'M12 15a4 4 0 1 1-8 0 4 4 0 0 1 8 0zm-1-3 9-8m-3 3 3 3',
  lock: 'M8 10.5V7.5a4 4 0 0 1 8 0v3M7 10.5h10a2 2 0 0 1 2 2v6a2 2 0 0 1-2 2H7a2 2 0 0 1-2-2v-6a2 2 0 0 1 2-2zm5 4v2',
  settings: 'M4 7h9m4 0h3M4 17h3m4 0h9M17 7a2 2 0 1 1-4 0 2 2 0 0 1 4 0zm-6 10a2 2 0 1 1-4 0 2 2 0 0 1 4 0z',
  bell: 'M4.5 17h15L18 14.5V10a6 6 0 0 0-12 0v4.5zM10 20.5h4',
  eye: 'M2.5 12S6 5.5 12 5.5 21.5 12 21.5 12 18 18.5 12 18.5 2.5 12 2.5 12zM15 12a3 3 0 1 1-6 0 3 3 0 0 1 6 0z',
  eyeShut: 'M3 10c2 3.5 5 5 9 5s7-1.5 9-5M12 15v3.5M7 14l-2 3m12-3 2 3',
  check: 'm5 12.5 4.5 4.5L19 7.5',
  cross: 'm6 6 12 12M18 6 6 18',
  plus: 'M12 5v14M5 12h14',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  clock: 'M12 7v5l3 2m6-2a9 9 0 1 1-18 0 9 9 0 0 1 18 0z',
  alert: 'M12 8v5m0 3.5v.01M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0z',
  scan: 'M4 8V4h4m8 0h4v4m0 8v4h-4m-8 0H4v-4m0-4h16',
  image: 'M4 5h16v14H4zm0 11 5-5 5 5 2-2 4 4m-4.5-9v.01',
  erase: 'M9 5h12v14H9l-6-7zm3 4.5 5 5m0-5-5 5',
  paste: 'M9 3.5h6v3H9zM9 5H5.5v15.5h13V5H15',
  shield: 'M12 3l7.5 3v6c0 4.5-3.5 7.5-7.5 9-4-1.5-7.5-4.5-7.5-9V6z',
  apps: 'M4 4h6v6H4zm10 0h6v6h-6zM4 14h6v6H4zm13 0v6m-3-3h6',
  globe: 'M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0H3m9-9c-5 5-5 13 0 18 5-5 5-13 0-18',
  person: 'M16 8a4 4 0 1 1-8 0 4 4 0 0 1 8 0zM5 20a7 5 0 0 1 14 0',
  banknote: 'M3 6h18v12H3zm11.5 6a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0z',
} as const;

export type IconName = keyof typeof PATHS;

/** Decoration: whatever holds it must say the same in words. */
export function Icon({ name }: { name: IconName }) {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
