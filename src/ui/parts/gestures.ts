import { panned, type Range, zoomed } from '../calendar/range.js';
import { byId } from './dom.js';
import { hideTooltip } from './tooltip.js';

/** What moves the window. `isStep` is true for the first move of a gesture, so that Back undoes the whole gesture. */
export interface Steering {
  /** Undefined while there is nothing to draw. */
  range(): Range | undefined;
  /** Follows a gesture exactly. */
  drag(range: Range, isStep: boolean): void;
  /** Eases to a window. */
  glide(range: Range, isStep: boolean): void;
  fit(): void;
}

const DRAG_THRESHOLD = 4;
const LINE = 16;
/** A wheel that has been still for this long begins a new gesture. */
const WHEEL_PAUSE_MS = 500;

const KEYS: Record<string, (range: Range) => Range> = {
  ArrowLeft: (range) => panned(range, -0.2),
  ArrowRight: (range) => panned(range, 0.2),
  '+': (range) => zoomed(range, 0.5),
  '=': (range) => zoomed(range, 0.5),
  '-': (range) => zoomed(range, 2),
};

/** Pans and zooms by pointer, wheel, touch, keys and the toolbar's buttons. */
export function listenForGestures(steering: Steering): void {
  const [chart, axis] = [byId('chart'), byId('axis')];
  const across = (x: number): number => (x - axis.getBoundingClientRect().left) / axis.clientWidth;
  const move = (how: 'drag' | 'glide', isStep: boolean, change: (range: Range) => Range): void => {
    const range = steering.range();
    if (range) steering[how](change(range), isStep);
    hideTooltip();
  };

  let lastWheel = -Infinity;
  // The plain wheel scrolls the lanes, except over the axis. A trackpad's pinch arrives with Ctrl.
  const onWheel = (event: WheelEvent): void => {
    const [x, y] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? LINE : 1));
    const isStep = event.timeStamp - lastWheel > WHEEL_PAUSE_MS;
    if (event.shiftKey || Math.abs(x) > Math.abs(y)) {
      move('drag', isStep, (range) => panned(range, (x || y) / axis.clientWidth));
    } else if (event.ctrlKey || event.metaKey || axis.contains(event.target as Node)) {
      const factor = Math.exp(Math.sign(y) * Math.min(Math.abs(y) / 100, 0.3));
      move('drag', isStep, (range) => zoomed(range, factor, across(event.clientX)));
    } else return;
    lastWheel = event.timeStamp;
    event.preventDefault();
  };
  chart.addEventListener('wheel', onWheel, { passive: false });

  const pointers = new Map<number, number>();
  chart.addEventListener('pointerdown', (event) => {
    if (event.isPrimary) pointers.clear();
    if (event.button === 0 && !(event.target as Element).closest('select, input'))
      pointers.set(event.pointerId, event.clientX);
  });
  chart.addEventListener('pointermove', ({ pointerId, buttons, clientX: to }) => {
    // Forget a pointer whose buttons are up, because a press on a scrollbar may end with no event.
    if (buttons === 0) pointers.delete(pointerId);
    const from = pointers.get(pointerId);
    if (from === undefined) return;
    if (!chart.hasPointerCapture(pointerId) && Math.abs(to - from) < DRAG_THRESHOLD) return;
    // Capturing the pointer also stops the end of a drag from clicking the element under it.
    chart.setPointerCapture(pointerId);
    const isStep = !chart.classList.contains('dragging');
    chart.classList.add('dragging');
    pointers.set(pointerId, to);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (other === undefined) return move('drag', isStep, (range) => panned(range, across(from) - across(to)));
    const apart = (x: number): number => Math.max(Math.abs(x - other), LINE);
    move('drag', isStep, (range) => zoomed(range, apart(from) / apart(to), across(other)));
  });
  for (const type of ['pointerup', 'pointercancel'] as const) {
    addEventListener(type, ({ pointerId }) => {
      pointers.delete(pointerId);
      if (pointers.size === 0) chart.classList.remove('dragging');
    });
  }

  addEventListener('keydown', (event) => {
    const isTyping = (event.target as Element).closest('input, select, dialog, [popover]');
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === '0') steering.fit();
    else if (Object.hasOwn(KEYS, event.key)) move('glide', !event.repeat, KEYS[event.key]);
    else return;
    event.preventDefault();
  });
  byId('zoom-in').onclick = () => move('glide', true, KEYS['+']);
  byId('zoom-out').onclick = () => move('glide', true, KEYS['-']);
  byId('fit').onclick = () => steering.fit();
}
