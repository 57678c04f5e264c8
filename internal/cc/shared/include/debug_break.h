/* Stands in for a course's way into the debugger. There is none here. */
#define breakpoint() ((void)0)
