package subset

// A statement is a node of the tree that can be run.
type statement interface{ run(*machine) }

// written is how a statement stood in the file.
type written struct {
	line int
	text string
}

type (
	// An effect is an expression that stands alone: a call, an assignment or an i++.
	effect struct {
		written
		expression
		tokens []token // in place of the text, until that is wanted
	}

	// A declaration makes variables. One with none is a struct or a typedef, which the
	// parser has dealt with.
	declaration struct {
		written
		variables []declarator
	}

	// A skipped statement is a call of printf or puts.
	skipped struct{ written }

	block struct {
		statements []statement
		lastLine   int
	}

	loop struct {
		written  // its header
		start    []statement
		counter  string
		test     expression
		steps    []statement
		body     statement
		lastLine int
	}

	// A block that is in no loop is not kept as a tree, since it may hold the whole
	// file. Its braces are statements of their own.
	opening  struct{}
	closing  struct{ line int }
	mainHead struct{}
	ending   struct{} // a return
)

// A declarator is one variable of a declaration.
type declarator struct {
	written
	name    string
	element *ctype
	lengths []expression // of an array, outermost first; nil for []
	initial expression   // nil if it has none
	static  bool
}

// An expression is a node that has a value.
type expression interface{ evaluate(*machine) value }

// An lvalue is one that also names a place.
type lvalue interface {
	expression
	locate(*machine) place
}

type (
	constant      struct{ value }
	stringLiteral struct{ data string }
	identifier    struct{ name string }
	// An element is base[index]. So is *base, with no index.
	element struct{ base, index expression }
	// A member is base.field. So is base->field, on an element.
	member struct {
		base  lvalue
		field string
	}
	addressOf struct{ operand lvalue }
	sizeOf    struct {
		typ     *ctype
		operand expression // if there is no type
	}
	cast struct {
		typ     *ctype
		operand expression
	}
	unary struct {
		operator string
		operand  expression
	}
	binary struct {
		operator    string
		left, right expression
	}
	// An assignment is target = source, or target += source, or target++.
	assignment struct {
		operator string // the + of +=, if any
		target   lvalue
		source   expression
		postfix  bool
	}
	call struct {
		function  string
		arguments []expression
		fallback  expression // after ?:
	}
	// A list is an initial value in braces.
	list struct{ items []expression }
)
