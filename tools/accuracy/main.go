// Command accuracy prints the table of docs/accuracy.md: the error in X on the
// CAREX and DAREX problems, beside the peers' errors that their files record.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/riccati/riccati/internal/problems"
	"github.com/riccati/riccati/lqr"
)

func main() {
	dir := flag.String("problems", "../../shared/problems", "the folder of the problem collection")
	flag.Parse()
	all, err := problems.Load(*dir, "?arex-*", math.MaxInt64)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("| problem | n | ours | unrefined | SLICOT's best | SciPy |\n|---|---|---|---|---|---|")
	for _, p := range all {
		n, _ := p.A.Dims()
		fmt.Printf("| %s | %d | %s | %s | %s | %s |\n",
			p.Name, n, ours(&p), ours(&p, lqr.WithoutRefinement()), best(&p, "S"), best(&p, "scipy"))
	}
}

// format shows what is far below the last digit as zero.
func format(relative float64) string {
	if relative < 1e-20 {
		return "0"
	}
	return fmt.Sprintf("%.0e", relative)
}

func ours(p *problems.Problem, opts ...lqr.Option) string {
	note := ""
	if p.Expect == "marginal" {
		opts, note = append(opts, lqr.WithMarginal()), " (`WithMarginal`)"
	}
	s, err := p.Solve(opts...)
	if err != nil {
		return "refused"
	}
	x, _ := p.Errors(s)
	return format(x) + note
}

// best returns the least error of the peers whose names have the prefix.
func best(p *problems.Problem, prefix string) string {
	least := math.Inf(1)
	for name, peer := range p.Peers {
		if strings.HasPrefix(name, prefix) && peer.Instead == "" {
			least = min(least, peer.Value)
		}
	}
	if math.IsInf(least, 1) {
		return "no result"
	}
	return format(least)
}
