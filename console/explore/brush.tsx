import { brush, brushX, type D3BrushEvent, pointer, select } from 'd3';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';

export type Corner = [x: number, y: number];

interface BrushProps {
  width: number;
  height: number;
  /** It spans the whole height. */
  isAcross?: boolean;
  onBox(from: Corner, to: Corner): void;
  onClick(at: Corner): void;
}

/** A layer of an SVG on which to drag out a box. */
export function Brush({ width, height, isAcross, onBox, onClick }: BrushProps): ReactNode {
  const layer = useRef<SVGGElement>(null);
  const report = useEffectEvent(({ selection, sourceEvent }: D3BrushEvent<unknown>): void => {
    const [from, to] = selection ?? [];
    if (from === undefined) onClick(pointer(sourceEvent.changedTouches?.[0] ?? sourceEvent, layer.current));
    else if (typeof from === 'number') onBox([from, 0], [to as number, height]);
    else onBox(from, to as Corner);
  });
  useEffect(() => {
    const group = select(layer.current as SVGGElement);
    const behaviour = (isAcross ? brushX() : brush()).extent([
      [0, 0],
      [width, height],
    ]);
    behaviour.on('end', (event) => {
      if (!event.sourceEvent) return;
      report(event);
      behaviour.clear(group);
    });
    group.call(behaviour);
  }, [width, height, isAcross]);
  return <g ref={layer} className="brush" />;
}
