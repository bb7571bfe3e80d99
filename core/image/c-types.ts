/** A C type, with typedefs and qualifiers seen through. Types may be cyclic: a struct can point at itself. */
export type CType = VoidType | NumberType | EnumType | PointerType | ArrayType | StructType | OpaqueType;

interface TypeBase {
  /** As the source spells it: `uint8_t`, `struct node`, `char *`. */
  readonly name: string;
  /** In bytes; 0 where it is unknown. */
  readonly size: number;
}

export interface VoidType extends TypeBase {
  readonly kind: "void";
}

export interface NumberType extends TypeBase {
  readonly kind: "integer" | "boolean" | "float";
  readonly signed: boolean;
  /** Whether it is one of the three `char` types, under whatever name. */
  readonly isCharacter: boolean;
}

export interface EnumType extends TypeBase {
  readonly kind: "enum";
  readonly signed: boolean;
  readonly values: ReadonlyMap<string, number>;
}

export interface PointerType extends TypeBase {
  readonly kind: "pointer";
  readonly target: CType;
}

export interface ArrayType extends TypeBase {
  readonly kind: "array";
  readonly element: CType;
  /** 0 for an array without a bound. */
  readonly length: number;
}

export interface StructType extends TypeBase {
  readonly kind: "struct" | "union";
  /** The members of an anonymous struct or union are listed as if they were its parent's, as C treats them. */
  readonly members: readonly Member[];
}

/** A function, or anything else whose layout is not known. */
export interface OpaqueType extends TypeBase {
  readonly kind: "opaque";
}

export interface Member {
  readonly name: string;
  readonly type: CType;
  /** In bytes from the start of the struct. For a bit field, the byte that holds its lowest bit. */
  readonly offset: number;
  /** For a bit field: its lowest bit within the byte at `offset` (0 to 7), and its width. */
  readonly bits?: { readonly offset: number; readonly size: number };
}

export interface Signature {
  readonly parameters: readonly { readonly name: string; readonly type: CType }[];
  readonly returns: CType;
  readonly isVariadic: boolean;
}
