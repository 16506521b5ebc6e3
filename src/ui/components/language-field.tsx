import { LANGUAGE_NAMES, type LanguageChoice } from '../languages/choice.ts';
import { language, t } from '../languages/words.ts';
import { languageChoice, useSpoken } from '../state/language.ts';
import { Notice } from './notice.tsx';
import { SelectField } from './select-field.tsx';

/** The `compact` one is for the welcome screen, and names the language that is showing. */
export function LanguageField({ compact = false }: { compact?: boolean }) {
  const choice = languageChoice.use();
  const words = t.settings.language;
  const problem = <Notice tone="problem">{useSpoken()?.isAsChosen === false && words.notLoaded}</Notice>;
  if (compact) {
    return (
      <div className="language-choice centred">
        <select
          aria-label={words.title}
          value={choice === 'automatic' ? language : choice}
          onChange={(event) => languageChoice.set(event.target.value as LanguageChoice)}
        >
          {Object.entries(LANGUAGE_NAMES).map(([code, name]) => (
            <option key={code} value={code} lang={code}>
              {name}
            </option>
          ))}
        </select>
        {problem}
      </div>
    );
  }
  const options = { automatic: words.automatic, ...LANGUAGE_NAMES };
  return (
    <div className="stack tight">
      <SelectField label={words.title} value={choice} options={options} onChange={languageChoice.set} />
      {language !== 'en' && <p className="hint">{words.machineMade}</p>}
      {problem}
    </div>
  );
}
