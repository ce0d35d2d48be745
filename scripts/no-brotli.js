// In the place of the Brotli decoder, which unpacks its dictionary as it loads. Only WOFF2 needs it, and that is refused.
export const decompress = undefined;
