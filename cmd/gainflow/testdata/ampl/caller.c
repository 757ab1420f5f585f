/* Plays a modelling system, with the AMPL solver library.
 *
 *   caller text|binary STUB NEW   writes STUB.nl again as NEW.nl
 *   caller read STUB              prints what STUB.sol says, and the objective at its values
 */
#include "asl.h"

static void print(const char *name, const real *values, int n) {
	if (!values)
		return;
	printf("%s", name);
	for (int i = 0; i < n; i++)
		printf(" %.6g", values[i]);
	printf("\n");
}

int main(int argc, char **argv) {
	ASL *asl = ASL_alloc(ASL_read_fg);
	FILE *model = jac0dim(argv[2], 0);
	if (argc == 4) {
		fg_wread(model, 0);
		return fg_write(argv[3], 0, argv[1][0] == 't' ? ASL_write_ASCII : ASL_write_binary);
	}
	fg_read(model, 0);
	real *x = 0, *y = 0;
	char *message = read_soln(&x, &y);
	if (!message)
		return 1;
	printf("%s\ncode %d\n", message, solve_result_num);
	if (x)
		printf("objective %.9g\n", objval(0, x, 0));
	print("duals", y, n_con);
	print("values", x, n_var);
	return 0;
}
