/* Stands in for a course's contracts, which are off in the build that it grades. */
#define ASSERT(condition) ((void)0)
#define REQUIRES(condition) ((void)0)
#define ENSURES(condition) ((void)0)
