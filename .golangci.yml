version: "2"

linters:
  enable:
    - depguard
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
    depguard:
      # Imports point one way: ui, hostapi → tnc → protocol, rig → dsp. The longest prefix that matches decides.
      rules:
        dsp:
          list-mode: lax
          files: ["${base-path}/dsp/**"]
          allow: [heaviside/dsp]
          deny: &upward [{pkg: heaviside/, desc: "imports point down the table in docs/architecture.md"}]
        protocol:
          list-mode: lax
          files: ["${base-path}/protocol/**"]
          allow: [heaviside/dsp, heaviside/protocol]
          deny: *upward
        rig:
          list-mode: lax
          # The two tests that are left out run a whole station on this package's simulated computer.
          files: ["${base-path}/rig/**", "!${base-path}/rig/neverkeyed_test.go", "!${base-path}/rig/simstation_test.go"]
          allow: [heaviside/dsp, heaviside/rig, heaviside/protocol/ardop/ardoptest]
          deny: *upward
        tnc:
          list-mode: lax
          files: ["${base-path}/tnc/**"]
          allow: [heaviside/dsp, heaviside/protocol, heaviside/rig, heaviside/tnc]
          deny: *upward
        hostapi:
          list-mode: lax
          files: ["${base-path}/hostapi/**"]
          allow: [heaviside/dsp, heaviside/hostapi/internal, heaviside/protocol, heaviside/rig, heaviside/tnc]
          deny: *upward
        waterfall:
          list-mode: lax
          files: ["${base-path}/waterfall/**"]
          allow: [heaviside/dsp, heaviside/waterfall]
          deny: *upward
        cli:
          files: ["${base-path}/ui/cli/**"]
          deny: [{pkg: heaviside/waterfall$, desc: "it must build without the window"}]
        fyne:
          files: [$all, "!${base-path}/ui/*.go", "!${base-path}/ui/internal/native/*.go", "!${base-path}/waterfall/*.go"]
          deny: [{pkg: fyne.io, desc: "only ui and waterfall draw"}]
        glfw:
          files: [$all, "!${base-path}/ui/internal/native/*.go"]
          deny: [{pkg: github.com/go-gl, desc: "its version must match Fyne's, so only ui/internal/native imports it"}]
        ardop:
          files: ["${base-path}/protocol/ardop/**", "${base-path}/protocol/internal/**"]
          deny: [{pkg: heaviside/protocol/winmor, desc: "what both protocols need belongs in protocol/internal"}]
        winmor:
          files: ["${base-path}/protocol/winmor/**", "${base-path}/protocol/internal/**", "!$test"]
          deny: [{pkg: heaviside/protocol/ardop, desc: "what both protocols need belongs in protocol/internal"}]
    errcheck:
      # Printing to a terminal, and closing what was only read, have no useful failure.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln, (*os.File).Close, (net.Conn).Close]
    exhaustive:
      default-signifies-exhaustive: true
    gocritic:
      enabled-checks: [ruleguard]
      settings:
        ruleguard:
          rules: ${base-path}/docs/style/rules.go
          failOn: all
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true

formatters:
  enable:
    - gofmt
    - golines
  settings:
    golines:
      max-len: 120
      reformat-tags: false

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
