version: "2"

linters:
  enable:
    - errorlint
    - exhaustive
    - gocritic
    - gocyclo
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      # Printing to a terminal, and closing what was only read, have no useful failure.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln, (*os.File).Close, (net.Conn).Close]
    exhaustive:
      default-signifies-exhaustive: true
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
