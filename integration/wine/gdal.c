// A stand-in for GDAL's DLL, which shows that the program finds it, calls it and hears its errors. It opens nothing.
// RELEASE is its version. The test adds the other functions, and the DLL that has `refusal`.
#include <stdio.h>
#include <string.h>

const char *refusal(void);

static void (*handler)(int level, int number, const char *message);

const char *GDALVersionInfo(const char *request) { return strcmp(request, "RELEASE_NAME") ? "" : RELEASE; }

void CPLPushErrorHandler(void *given) { handler = given; }

int VSIStatL(const char *name, void *info) { return -1; }

void *GDALOpenEx(const char *name) {
	const int failure = 3;
	char message[256];
	snprintf(message, sizeof message, "%s %s", refusal(), name);
	handler(failure, 0, message);
	return NULL;
}
