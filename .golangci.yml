version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, nilerr, nolintlint, revive, unconvert, unparam]
  settings:
    errcheck:
      exclude-functions:
        # Closing what was only read cannot lose anything.
        - (io.Closer).Close
        - (*os.File).Close
        - (*archive/zip.ReadCloser).Close
        - (*hsiclean/internal/format/gdal.Dataset).Close
        - fmt.Fprintf
    misspell:
      locale: UK
      mode: restricted
  exclusions:
    rules:
      - linters: [misspell]
        text: "color|Color|normalize|Normalize|gray|center|meter"
formatters:
  enable: [gofmt, goimports]
