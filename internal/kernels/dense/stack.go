package dense

const (
	// slowToClear is the most entries that are reserved at once. The runtime can take
	// a second to clear a large array, and a context cannot interrupt that.
	slowToClear = 1 << 23
	// growthSteps is the number of further segments in which the rest of a reservation comes.
	growthSteps = 7
)

// segment is an array that holds the stack from the height base on.
type segment[T float64 | int] struct {
	data []T
	base int
}

// stack grows by segments, so that live slices stay valid and none is wasted.
type stack[T float64 | int] struct {
	segment[T] // the one used last
	top        int
	segments   []segment[T]
	// growth is the least length of a new segment.
	growth int
}

func (s *stack[T]) push(n int) []T {
	from := s.top - s.base
	if from < 0 || from+n > len(s.data) {
		from = s.seek(n)
	}
	s.top += n
	return s.data[from : from+n : from+n]
}

// seek moves up to the first place that has room for n entries, and returns its
// index in its segment.
//
//go:noinline
func (s *stack[T]) seek(n int) int {
	for _, s.segment = range s.segments {
		s.top = max(s.top, s.base)
		if s.top-s.base+n <= len(s.data) {
			return s.top - s.base
		}
	}
	s.top = s.capacity()
	s.segment = segment[T]{make([]T, max(n, s.growth, s.top/growthSteps)), s.top}
	s.segments = append(s.segments, s.segment)
	return 0
}

func (s *stack[T]) capacity() int {
	if len(s.segments) == 0 {
		return 0
	}
	last := s.segments[len(s.segments)-1]
	return last.base + len(last.data)
}

func (s *stack[T]) reset(n int) {
	s.top, s.growth = 0, n/growthSteps
	if first := min(n, slowToClear); len(s.segments) == 0 || first > len(s.segments[0].data) {
		s.segment = segment[T]{data: make([]T, first)}
		s.segments = []segment[T]{s.segment}
	}
}

func (s *stack[T]) poison(from int, value T) {
	for _, part := range s.segments {
		for i := max(from-part.base, 0); i < min(s.top-part.base, len(part.data)); i++ {
			part.data[i] = value
		}
	}
}
