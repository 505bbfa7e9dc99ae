// Exits with 0 if the first call through the table loads once, and keeps all its arguments, in registers and on the stack.
#include "../table.c"

#define PARAMETERS \
	int a, int b, int c, int d, int e, int f, int g, int h, int i, \
	double p, double q, double r, double s, double t, double u, double v, double w, double x
#define RISING 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18

// Any name in the table will do.
extern int GDALRasterIO(PARAMETERS);

static int loads;

static int are_rising(PARAMETERS) {
	double given[] = {a, b, c, d, e, f, g, h, i, p, q, r, s, t, u, v, w, x};
	for (int n = 0; n < 18; n++)
		if (given[n] != n + 1) return 0;
	return 1;
}

void loadGDALOrExit(void) {
	loads++;
	GDALRasterIO_slot = are_rising;
	GDALRasterIO(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0); // spoils the registers
}

int main(void) { return !(GDALRasterIO(RISING) && GDALRasterIO(RISING) && loads == 1); }
