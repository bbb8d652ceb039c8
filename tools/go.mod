module github.com/riccati/riccati/tools

go 1.24.0

require (
	github.com/mmcloughlin/avo v0.6.0
	github.com/riccati/riccati v0.0.0
)

require (
	golang.org/x/mod v0.33.0 // indirect
	golang.org/x/sync v0.19.0 // indirect
	golang.org/x/sys v0.41.0 // indirect
	golang.org/x/tools v0.42.0 // indirect
	gonum.org/v1/gonum v0.17.0 // indirect
)

replace github.com/riccati/riccati => ../
