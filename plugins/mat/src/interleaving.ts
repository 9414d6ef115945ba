// How the entries of a rank's two blocks alternate in its whole rows. `places` has the place there of each entry of the
// second. They are few, so the first moves in runs.
import { allocate } from '@resolvent/native';

export function picked(whole: Float64Array, places: Int32Array): Float64Array {
  const values = new Float64Array(places.length);
  for (let k = 0; k < places.length; k++) values[k] = whole[places[k]];
  return values;
}

export function interleaved(own: Float64Array, others: Float64Array, places: Int32Array): Float64Array {
  const whole = allocate(Float64Array, own.length + others.length);
  for (let k = 0, begin = 0; k <= places.length; k++) {
    const end = places[k] ?? whole.length;
    if (end > begin) whole.set(own.subarray(begin - k, end - k), begin);
    if (k < places.length) whole[end] = others[k];
    begin = end + 1;
  }
  return whole;
}
