/** What the names of fields say of time, in English and the main European languages, with no accents. */
import { localName } from '../model/context.js';
import { type Unit, unitCalled } from '../values/written/units.js';
import { wordsOf } from './names.js';

const any = (words: string): string => words.trim().split(/\s+/).join('|');
const oneOf = (words: string): RegExp => new RegExp(`^(?:${any(words)})$`);

const PLAIN_STARTS = `start starts started starting begin begins began beginning from beginn beginnt anfang von ab debut
  inicio inicial comeco desde inizio iniziale dal aanvang van vanaf fra fran od rozpoczecia rozpoczecie poczatek alku`;
const PLAIN_ENDS = `end ends ended ending finish finished stop stopped to until till through thru ende endet bis fin
  final fim termino hasta ate fine finale eind einde tot slut slutt til zakonczenia zakonczenie koniec loppu`;
const STARTS = `since in on pickup hired hire admitted admission admit effective onset entry entered entrada ingresso
  rental rented loan loaned borrowed lent retiro entree eintritt anreise kommen aufnahme joined origin origen`;
const ENDS = `out off dropoff terminated termination discharged discharge disch expires expiry expiration abatement
  exit exited return returned arribo salida saida uscita sortie austritt abreise gehen entlassung left destination destino`;
/** The two ends of a life, which say less of what a record is about than a start and an end do. */
const BEGINNINGS = `open opened first created creation born birth dob issued erstellt cree creado creacion criado criacao
  creato creazione aangemaakt apertura abertura ouverture geburts naissance nacimiento nascimento nascita`;
const ENDINGS = `close closed last resolved resolution complete completed completion died death dod deceased erledigt
  geschlossen resolu resuelto resolvido risolto gesloten cierre chiusura fechamento cloture sterbe deces`;
/** Either may come first: a guest arrives and departs, and a train departs and arrives. */
const EITHER = `arrival arrive arrived arr departure depart departed dep ankunft abfahrt arrivee llegada salida chegada
  partida arrivo partenza aankomst vertrek`;

const INSTANTS = `at date time datetime timestamp ts dt when unix unixtime epoch datum zeit uhrzeit zeitpunkt zeitstempel
  tijd tijdstip tid dato fecha hora heure horodatage ora orario czas godzina yyyymmdd yyyymmddhh yyyymmddhhmm`;
const FILLERS =
  oneOf(`${INSTANTS} data day tag jour dia giorno year quarter week period month jahr annee ano anno jaar rok utc gmt local iso
  stamp hhmm nano nanos ns us usec micros ms millis msec s sec secs seconds de del di du da dell d of the am um`);

const compound = (words: string): RegExp =>
  new RegExp(
    `^(?:check|clock|log|valid|date|time|datum|arbeits)?(?:${any(words)})(?:s?(?:${any(INSTANTS)}|year|jahr|termin)(?:ms|utc|gmt|local)?)?$`,
  );

const SIDES = {
  start: [PLAIN_STARTS, `${STARTS} ${EITHER}`, BEGINNINGS].map(compound),
  // The Polish for "to" is the Portuguese for "of the", so it counts only as a name's last word.
  end: [`${PLAIN_ENDS} do$`, `${ENDS} ${EITHER}`, ENDINGS].map(compound),
};
const ANY_SIDE = [...SIDES.start, ...SIDES.end];
const INSTANT = oneOf(INSTANTS);
const BOOKKEEPING =
  compound(`updated update modified modification changed edited viewed accessed exported export
  imported loaded inserted storetime ingested retrieved fetched scraped synced sync generated extracted refreshed deleted lastupdated
  lastmodified mtime dtstamp geandert aktualisiert modifie modificado actualizado atualizado aggiornato gewijzigd`);
const LENGTH =
  /^(?:\w*duration|dur|elapsed|\w*dauer|duree|duracion|duracao|durata|\w*duur|varighet|trwania|spent)$/;
const QUANTITY = oneOf('id total count sum avg cpu bytes size amount wait zone offset');
const YEAR = /^(?:\w*year|yr|\w*jahr|annee|ano|anno|jaar|rok)$/;

export interface Side {
  readonly word: string;
  /** 0 for a plain start or end, 1 for the likes of a pickup, and 2 for the likes of a creation. */
  readonly tier: number;
  /** What else the name says, on which a pair must agree. */
  readonly rest: string;
}

export function folded(name: string): string[] {
  const text = wordsOf(localName(name)).join(' ').normalize('NFD').replace(/\p{M}/gu, '');
  return text
    .replace(/\b(pick|drop) (up|off)\b/, '$1$2')
    .replace('took office', 'entered office')
    .replace(/\bdo (?=.)/g, '')
    .split(' ');
}

/** The words of a name that say more than that it holds a time. */
export function subjectOf(name: string): string[] {
  const all = folded(name).filter((word) => !FILLERS.test(word));
  // In `opened_on` the last word is a filler, and in `logged_on` it is the start.
  const isFiller =
    all.at(-1) === 'on' && all.slice(0, -1).some((word) => isSide(word) || BOOKKEEPING.test(word));
  return isFiller ? all.slice(0, -1) : all;
}

const isSide = (word: string): boolean => ANY_SIDE.some((side) => side.test(word));

export function sideOf(name: string, side: 'start' | 'end'): Side | undefined {
  const words = subjectOf(name);
  const tierOf = (word: string): number => SIDES[side].findIndex((tier) => tier.test(word));
  const at = words.findLastIndex((word) => tierOf(word) >= 0);
  return at < 0
    ? undefined
    : { word: words[at], tier: tierOf(words[at]), rest: words.toSpliced(at, 1).join() };
}

export const isNamedAsEnd = (name: string): boolean => sideOf(name, 'end') !== undefined;

/** Whether a name says when a record was last touched, which is not when what it tells of happened. */
export const isBookkeeping = (name: string): boolean => folded(name).some((word) => BOOKKEEPING.test(word));

export const isNamedForTime = (name: string): boolean =>
  folded(name).some((word) => isSide(word) || INSTANT.test(word) || /^(?:day|utc)$/.test(word));

/** Whether a name says that it is a time of day, or at least no date. */
export const isNamedForClock = (name: string): boolean =>
  folded(name).some((word) =>
    /^(?:hhmm|\w*(?<!date)time|\w*zeit|heure|hora|ora|orario|\w*tijd|godzina)$/.test(word),
  );

export const isNamedForMonth = (name: string): boolean =>
  folded(name).some((word) =>
    /^(?:(?:year)?month|period|periode|periodo|yyyymm|monat|mois|mes|mese|maand)$/.test(word),
  );

export const isNamedForLength = (name: string): boolean => folded(name).some((word) => LENGTH.test(word));

/** The unit that a name such as `duration_ms` or `Duration (h)` gives. */
export const unitIn = (name: string): Unit | undefined => wordsOf(name).map(unitCalled).findLast(Boolean);

/** Whether a name says that its end is the last day of an interval, and not the day after that. */
export const isNamedForLastDay = (name: string): boolean =>
  folded(name).some((word) =>
    /^(?:last(?:day|date)?|(?:valid)?(?:through|thru)|incl|inclusive|inclus|einschl\w*)$/.test(word),
  );

/** Whether a name says from when a version of something holds, as in a table that keeps its history. */
export const isNamedForValidity = (name: string): boolean =>
  folded(name).some((word) =>
    /^(?:valid\w*|effective\w*|eff|g[ui]e?ltig\w*|geldig|vigencia|scd|sys\w*start\w*|sys)$/.test(word),
  );

export const isNamedForZone = (name: string): boolean =>
  /(?:time ?zone|zeitzone|tijdzone|fuseau|zona horaria|fuso|\btz|\bzone|(?:utc|gmt) ?offset)(?: (?:id|name|code|abbr\w*|offset|horaire|orario))?$/.test(
    folded(name).join(' '),
  );

/** Whether a name is enough to take a number such as 45719 for a spreadsheet's day. `start` alone is not. */
export const isNamedForDate = (name: string): boolean =>
  isNamedForValidity(name) ||
  /(?:date|datum|fecha|datetime|timestamp)\b|^(?:check ?(?:in|out)|arrival|departure)$/.test(
    folded(name).join(' '),
  );

/** Stricter than `isNamedForTime`, since this is enough to take a number for a time. */
export function isNamedForInstant(name: string): boolean {
  const [words, subject] = [folded(name), subjectOf(name)];
  if (words.some((word) => QUANTITY.test(word) || LENGTH.test(word))) return false;
  const isEvent = (word: string): boolean =>
    /^(?:reported|seen|occurred|received|posted|published|recorded|observed)$/.test(word) ||
    (isSide(word) &&
      !/^(?:in|out|on|off|to|from|open|close|complete|left|orig[ei]n|destination|destino)$/.test(word)) ||
    BOOKKEEPING.test(word);
  return (
    words.some(
      (word) =>
        INSTANT.test(word) ||
        /^(?:t|day|\w+(?:timestamp|datetime)|\w{4,}(?:time|date)(?:ms|utc|gmt|local)?)$/.test(word),
    ) ||
    (subject.length > 0 && subject.every(isEvent))
  );
}

/** Whether four digits under this name are a year. */
export function isNamedForYear(name: string): boolean {
  const [words, subject] = [folded(name), subjectOf(name)];
  const isBareSide =
    words.length === 1 &&
    [SIDES.start[0], SIDES.end[0], /^(?:born|died|since)$/].some((side) => side.test(subject[0] ?? ''));
  return isBareSide || words.some((word) => YEAR.test(word) || /date$/.test(word));
}
