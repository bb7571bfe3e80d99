/** Something the user gave us is wrong. The message names the file, the place and the cause, on one line. */
export class InputError extends Error {
  override readonly name = "InputError";
}
