/** The size of an SVG from `renderSvg`, in pixels. */
export function sizeOf(svg: string): { width: number; height: number } {
  const [, width, height] = /^<svg width="([\d.]+)" height="([\d.]+)"/.exec(svg) ?? [];
  return { width: Number(width), height: Number(height) };
}
