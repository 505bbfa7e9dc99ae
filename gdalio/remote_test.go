package gdalio_test

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestRemoteENVIFailsWithItsCause(t *testing.T) {
	inFolder(t, map[string]string{"a.hdr": cleanHeader, "a.img": cleanData})
	t.Setenv("no_proxy", "127.0.0.1")
	server := httptest.NewServer(http.FileServer(http.Dir(".")))
	defer server.Close()
	for _, name := range []string{server.URL + "/a.img?dl=1", server.URL + "/a.hdr?dl=1", "/vsicurl/" + server.URL + "/a.img?dl=1"} {
		_, err := load(name, whole)
		wantError(t, err, name, `without "?dl=1"`, "download both")
	}
	_, err := load(server.URL+"/absent.img", whole)
	wantError(t, err, "absent.img", "check the address")
}
