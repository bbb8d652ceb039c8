// Command bench times package lqr beside SLICOT, Eigen and SciPy, and prints the
// tables of docs/performance.md. Start it with the script run, which installs
// the peers and sets OpenBLAS up.
package main

import (
	"flag"
	"fmt"
	"log"
	"runtime"
	"strconv"
	"strings"

	"github.com/riccati/riccati/internal/kernels/simd"
	"github.com/riccati/riccati/internal/plants"
)

func main() {
	log.SetFlags(0)
	sizes := plants.Sizes()
	flag.Func("sizes", "the solver tables' numbers of states, with commas between", func(list string) error {
		sizes = nil
		for word := range strings.SplitSeq(list, ",") {
			n, err := strconv.Atoi(word)
			if err != nil || n < 2 {
				return fmt.Errorf("%q is not a size of at least 2", word)
			}
			sizes = append(sizes, n)
		}
		return nil
	})
	rounds := flag.Int("rounds", 7, "the number of turns that each median is taken over")
	chosen := flag.String("tables", "plants,solvers,horizon,product,workers,growth,pauses", "the tables to print")
	dir := flag.String("plants", "../../shared/plants", "the folder of the real plants")
	pattern := flag.String("match", "*", "the real plants to time")
	each := flag.Bool("each", false, "print a row for each real plant")
	flag.Parse()
	if *rounds < 1 {
		log.Fatal("-rounds must be at least 1")
	}
	tables := map[string]func(int) error{
		"solvers": func(rounds int) error { return solverTables(sizes, rounds) },
		"plants":  func(rounds int) error { return plantTables(*dir, *pattern, *each, rounds) },
		"horizon": horizonTable, "pauses": pauseTable,
		"product": productTable, "workers": workerTable, "growth": growthTable,
	}
	fmt.Printf("%s, %v kernels; %s\n", runtime.Version(), simd.Active(), openBLASConfig())
	for name := range strings.SplitSeq(*chosen, ",") {
		table, ok := tables[name]
		if !ok {
			log.Fatalf("there is no table %q", name)
		}
		if err := table(*rounds); err != nil {
			log.Fatal(err)
		}
	}
}
