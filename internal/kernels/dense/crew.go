package dense

import (
	"sync"
	"sync/atomic"
	"time"
)

// patience is how long a goroutine polls before it ends or sleeps. Waking a
// thread takes some 100 µs, as long as a small product, and the products of a
// solve follow each other closely.
const patience = 500 * time.Microsecond

// crew is the goroutines that help with one workspace's products.
type crew struct {
	helpers   atomic.Int64
	current   atomic.Pointer[job]
	dismissed atomic.Bool
	running   sync.WaitGroup
}

// JoinHelpers ends the goroutines that products have started, and waits for them.
func (w *Workspace) JoinHelpers() {
	if w.crew != nil {
		w.crew.dismissed.Store(true)
		w.crew.running.Wait()
		w.crew = nil
	}
}

// job is one product. Its owner waits for the strips, not for the helpers, so
// one that comes late or never does no harm.
type job struct {
	strips
	w *Workspace
	// packs has one entry for each worker that may join.
	packs                   [][]float64
	joined, taken, finished atomic.Int64
	unfinished              sync.WaitGroup
}

func (w *Workspace) parallel(s strips, workers int) {
	if w.crew == nil {
		w.crew = new(crew)
	}
	j := &job{strips: s, w: w, packs: make([][]float64, workers)}
	for i := range j.packs {
		j.packs[i] = s.packing(w)
	}
	j.joined.Store(1)
	j.unfinished.Add(s.count)
	w.crew.current.Store(j)
	for range int64(workers-1) - w.crew.helpers.Load() {
		w.crew.helpers.Add(1)
		w.crew.running.Add(1)
		go w.crew.help()
	}
	j.work(j.packs[0])
	poll(func() bool { return j.finished.Load() == int64(j.count) })
	j.unfinished.Wait()
	w.crew.current.Store(nil)
}

// help joins each new job, and ends when none comes or the crew is dismissed.
func (c *crew) help() {
	defer c.running.Done()
	defer c.helpers.Add(-1)
	var last, next *job
	called := func() bool {
		next = c.current.Load()
		return next != nil && next != last || c.dismissed.Load()
	}
	for poll(called) && !c.dismissed.Load() {
		if seat := int(next.joined.Add(1)) - 1; seat < len(next.packs) {
			next.work(next.packs[seat])
		}
		last = next
	}
}

func (j *job) work(pack []float64) {
	for i := int(j.taken.Add(1)); i <= j.count; i = int(j.taken.Add(1)) {
		j.compute(j.w, j.count-i, pack) // of a symmetric product, the tallest first
		j.unfinished.Done()
		j.finished.Add(1)
	}
}

// poll reports whether ready came true within the time of patience. The count
// caps the loop where the clock stands still.
func poll(ready func() bool) bool {
	const maxPolls = 1 << 16
	start := time.Now()
	for i := 0; i < maxPolls && time.Since(start) < patience; i++ {
		if ready() {
			return true
		}
	}
	return false
}
