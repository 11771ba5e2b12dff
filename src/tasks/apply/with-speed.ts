// What --flops does to the user's platform.
import { badOption } from '../../base/errors.js';
import type { Reporter } from '../../base/progress.js';
import type { CalibrationResult } from '../../base/schema/result.js';
import { formatSpeed, givenFlops, HOST_SPEED, hostSpeedRatio } from '../../platform/settings/speed.js';
import { withFlops } from '../../platform/xml/speeds.js';
import type { UserPlatform } from '../../platform/xml/user-platform.js';

/** Nothing changes unless the user gave a rate, now or to the fit. */
export function withSpeed(
  platform: UserPlatform,
  result: CalibrationResult,
  given: number | undefined,
  reporter: Reporter,
): ReturnType<typeof withFlops> {
  const [flops, { xml, path }] = [given ?? givenFlops(result), platform];
  if (flops === undefined) return { platform, settings: {}, isEdited: false };
  const [rate, ratio] = [formatSpeed(flops), hostSpeedRatio(result.settings, result.platform)];
  if (xml) {
    reporter.notice(`In the output, the commonest hosts have ${rate}. Other hosts and ${HOST_SPEED} move with them.`);
    return withFlops({ xml, path }, flops, ratio);
  }
  const message = `${path} is compiled, so no flag can give its hosts ${rate}.`;
  const remedy = `Set that speed in its source, and simulate with --cfg=${HOST_SPEED}:${formatSpeed(flops * ratio)}.`;
  if (given !== undefined) throw badOption(message, remedy);
  reporter.notice(`${message} ${remedy}`);
  return { platform, settings: {}, isEdited: false };
}
