import { type Operand, valueOf } from '../../engine/joins/operand.js';
import { type PathPattern, reversed } from '../../engine/joins/path-automaton.js';
import { PathWalker } from '../../engine/joins/path-walker.js';
import { Reachable } from '../../engine/joins/reachable.js';
import { Seen } from '../../engine/search/seen.js';
import type { Stage } from '../../engine/search/stage.js';
import type { Triple } from '../../graph/triples/triples.js';
import type { Term } from '../../values/term.js';
import { touchesCells } from '../cell-patterns.js';
import type { Clause, Compiler } from '../clause.js';
import { refuseEntitiesIn } from '../entities.js';
import { EDGE } from '../fields.js';
import { stageOf } from '../goals.js';
import { extend, type Template } from '../template.js';
import { dictionary, list, toResultJson } from '../terms.js';

function step(clause: Clause, inverse: boolean): PathPattern {
  const name = clause.optional('predicate')?.name();
  const predicate = name && clause.schema.context.nodeId(name);
  return {
    kind: 'step',
    inverse,
    predicate,
    cells: predicate !== undefined && touchesCells(clause, predicate),
  };
}

export const PATH_CLASSES: Record<string, (clause: Clause) => PathPattern> = {
  PathPredicate: (clause) => step(clause, false),
  InversePathPredicate: (clause) => step(clause, true),
  PathSequence: (clause) => ({ kind: 'sequence', parts: clause.at('sequence').items().map(readPattern) }),
  PathOr: (clause) => ({ kind: 'or', parts: clause.at('or').items().map(readPattern) }),
  PathPlus: (clause) => ({ kind: 'repeat', part: readPattern(clause.at('plus')), min: 1, max: Infinity }),
  PathStar: (clause) => ({ kind: 'repeat', part: readPattern(clause.at('star')), min: 0, max: Infinity }),
  PathTimes(clause) {
    const min = clause.at('from').count();
    // The official client leaves `to` out for {n}, and sends it empty for {n,}.
    const to = clause.optional('to');
    const max = to?.json === '' ? Infinity : (to?.count() ?? min);
    if (min > max) throw clause.error(`It cannot repeat from ${min} to ${max} times.`);
    return { kind: 'repeat', part: readPattern(clause.at('times')), min, max };
  },
};

function readPattern(clause: Clause): PathPattern {
  const pattern = clause.choose(PATH_CLASSES, 'path pattern')(clause);
  clause.refuseOtherFields();
  return pattern;
}

export const PATHS: Record<string, Compiler> = {
  async Path(clause) {
    if (clause.env.graphs.includes('schema')) throw clause.error('A path follows the instance graph only.');
    clause.env.run.quotas.paths.spend();
    const subject = clause.at('subject').operand();
    const pattern = readPattern(clause.at('pattern'));
    const object = clause.at('object').operand();
    await refuseEntitiesIn(clause, [subject, object]);
    const path = clause.optional('path')?.value();
    return path
      ? routes(clause, subject, pattern, object, path)
      : new Reachable(clause.snapshot, subject, pattern, object);
  },
};

function edgeTerm({ subject, predicate, object }: Triple): Term {
  return dictionary({ '@type': EDGE, subject: subject.id, predicate, object: toResultJson(object) });
}

/** Routes can be far too many to estimate, so they are a stage that runs where it is written, and not part of the join. */
function routes(
  clause: Clause,
  subject: Operand,
  pattern: PathPattern,
  object: Operand,
  path: Template,
): Stage {
  const forward = new PathWalker(clause.snapshot, pattern);
  const backward = new PathWalker(clause.snapshot, reversed(pattern));
  return stageOf(clause, [], async function* (binding) {
    const [from, to] = [valueOf(subject, binding), valueOf(object, binding)];
    await refuseEntitiesIn(clause, [from, to]);
    // Which routes count as cycles depends on the direction. So the backward walk only finds the starts, and routes
    // are always walked forwards.
    for await (const starts of from ? [[from]] : to ? backward.ends(to) : forward.starts()) {
      for (const start of starts) {
        const seen = new Seen();
        for await (const [{ end, edges }] of forward.walks(start)) {
          yield extend(binding, [subject, object], [start, end])
            .flatMap((ends) => extend(ends, [path], [list(edges.map(edgeTerm))]))
            .filter((solution) => seen.add(solution));
        }
      }
    }
  });
}
