/** Cause.ExcCode (data sheet, Table 7-1). */
export const ExceptionCode = {
  interrupt: 0,
  tlbModified: 1,
  tlbLoad: 2,
  tlbStore: 3,
  addressLoad: 4,
  addressStore: 5,
  busFetch: 6,
  busData: 7,
  syscall: 8,
  breakpoint: 9,
  reservedInstruction: 10,
  coprocessorUnusable: 11,
  overflow: 12,
  trap: 13,
  floatingPoint: 15,
  tlbReadInhibit: 19,
  tlbExecuteInhibit: 20,
  watch: 23,
  machineCheck: 24,
  dspDisabled: 26,
} as const;
export type ExceptionCode = (typeof ExceptionCode)[keyof typeof ExceptionCode];

export function isAddressError(code: ExceptionCode): boolean {
  return code === ExceptionCode.addressLoad || code === ExceptionCode.addressStore;
}

export function isTlbFault(code: ExceptionCode): boolean {
  const { tlbModified, tlbStore, tlbReadInhibit, tlbExecuteInhibit } = ExceptionCode;
  return (code >= tlbModified && code <= tlbStore) || code === tlbReadInhibit || code === tlbExecuteInhibit;
}

/** Thrown to abandon an instruction. Not an `Error`: it needs no stack trace, and the interpreter always catches it. */
export class CpuException {
  constructor(
    readonly code: ExceptionCode,
    /** The virtual address of a failed access; the number of an unusable coprocessor. */
    readonly detail = 0,
    /** A TLB miss, which has a vector of its own. */
    readonly isRefill = false,
  ) {}
}
