/** Light and dark. The plots' hues are those of Okabe and Ito, which stay apart for colour-blind readers. */
export const PALETTE = {
  paper: ['#ffffff', '#15181d'],
  panel: ['#f3f5f7', '#1f242b'],
  ink: ['#1b1f24', '#e8ebef'],
  muted: ['#57606a', '#a3adb8'],
  grid: ['#dde1e6', '#333a44'],
  trimmed: ['#b4bac2', '#5f6975'],
  blue: ['#0072b2', '#56b4e9'],
  red: ['#d55e00', '#ff8a47'],
  green: ['#009e73', '#3ccf9f'],
  purple: ['#b3588f', '#e39cc6'],
  eager: ['#f2f9f5', '#17231f'],
  detached: ['#fdf7e8', '#262318'],
  blocking: ['#f5f5fb', '#1c1d29'],
} as const;

export type Colour = keyof typeof PALETTE;
