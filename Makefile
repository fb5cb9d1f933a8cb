# make run TAGS=nogui builds without the window, and without the packages that it needs.
TAGS ?=
ARGS ?=
# The seed of the property-based tests; 0 draws a new one.
SEED ?= 1
LINT := .tools/golangci-lint-v2.12.2/golangci-lint
FYNE := .tools/fyne-v1.7.4/fyne
APIDIFF_VERSION := v0.0.0-20261211212107-2c960c75c82f
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)/apidiff
DIST ?= linux arm64 windows

.PHONY: build run demo test wine lint linter apidiff docs packages dist macos

build: packages
	go build -tags "$(TAGS)" -o heaviside$(shell go env GOEXE) .

run: build
	./heaviside $(ARGS)

demo: build
	./heaviside demo $(ARGS)

# TAGS=sweeps adds the long measurements, and TAGS=lab the real-time tests (see docs/architecture.md).
test: packages
	RAPID_SEED=$(SEED) go test -tags "$(TAGS)" -timeout 20m ./...

# The Windows program under Wine. It needs Debian or Ubuntu, and is too slow for CI.
wine:
	@sh .ci/packages lab dist-windows wine
	go test -tags lab,wine ./ui/cli/lab -run UnderWine -timeout 30m -v

lint: packages linter
	$(LINT) run --build-tags lab,wine,safeguards,sweeps
	$(LINT) run --build-tags nogui ./ui/...
	go vet -tags lab ./...

apidiff: packages $(APIDIFF)
	APIDIFF="$(CURDIR)/$(APIDIFF)" .ci/apidiff

docs:
	go test ./hostapi ./ui/cli -run IsUpToDate -update
	go run ./docs/plots

# Packages for Linux, ARM Linux and Windows, built on Debian into dist/. DIST=linux builds one.
dist: $(if $(filter windows,$(DIST)),$(FYNE))
	@sh .ci/packages $(addprefix dist-,$(DIST))
	FYNE="$(CURDIR)/$(FYNE)" .ci/dist $(DIST)

macos: packages $(FYNE)
	FYNE="$(CURDIR)/$(FYNE)" .ci/dist macos

packages:
	@sh .ci/packages $(TAGS)

linter: $(LINT)

$(LINT):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(dir $@)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.12.2

$(FYNE):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(dir $@)" go install fyne.io/tools/cmd/fyne@v1.7.4

$(APIDIFF):
	CGO_ENABLED=0 GOBIN="$(CURDIR)/$(dir $@)" go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)
