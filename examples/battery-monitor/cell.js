/** A cell with a series resistance, and a resistance in parallel with a constant-phase element. */
export const CELL = `
current = 0                                       # amperes, positive on discharge
capacity = 7200; Rs = 0.03; Rp = 0.02; Q = 900; alpha = 0.6

charge' = -current/capacity
D^alpha u = (current - u/Rp)/Q
voltage = 3.2 + 0.9*charge - Rs*current - u

charge(0) = 0.8; u(0) = 0
t = 0 .. 3600
`;
