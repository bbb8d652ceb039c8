package lqr

// MarshalJSON writes the stored form, which every later release reads bit for bit:
// an object with "version": 1 and each field under its name. A matrix is a list of
// rows, and NaN is null.
func (s Solution) MarshalJSON() ([]byte, error) { return encode(s) }

// UnmarshalJSON reads the stored form. It refuses ragged rows, sizes that disagree
// and a newer version, and then leaves s unchanged.
func (s *Solution) UnmarshalJSON(text []byte) error { return decode(s, text) }

// GobEncode gives [encoding/gob] the stored form.
func (s Solution) GobEncode() ([]byte, error) { return encode(s) }

// GobDecode is UnmarshalJSON for [encoding/gob].
func (s *Solution) GobDecode(text []byte) error { return decode(s, text) }

// MarshalJSON is like [Solution.MarshalJSON].
func (e Estimator) MarshalJSON() ([]byte, error) { return encode(e) }

// UnmarshalJSON is like [Solution.UnmarshalJSON].
func (e *Estimator) UnmarshalJSON(text []byte) error { return decode(e, text) }

// GobEncode gives [encoding/gob] the stored form.
func (e Estimator) GobEncode() ([]byte, error) { return encode(e) }

// GobDecode is UnmarshalJSON for [encoding/gob].
func (e *Estimator) GobDecode(text []byte) error { return decode(e, text) }

// MarshalJSON is like [Solution.MarshalJSON].
func (s StateSpace) MarshalJSON() ([]byte, error) { return encode(s) }

// UnmarshalJSON is like [Solution.UnmarshalJSON].
func (s *StateSpace) UnmarshalJSON(text []byte) error { return decode(s, text) }

// GobEncode gives [encoding/gob] the stored form.
func (s StateSpace) GobEncode() ([]byte, error) { return encode(s) }

// GobDecode is UnmarshalJSON for [encoding/gob].
func (s *StateSpace) GobDecode(text []byte) error { return decode(s, text) }

// MarshalJSON is like [Solution.MarshalJSON].
func (s Schedule) MarshalJSON() ([]byte, error) { return encode(s) }

// UnmarshalJSON is like [Solution.UnmarshalJSON].
func (s *Schedule) UnmarshalJSON(text []byte) error { return decode(s, text) }

// GobEncode gives [encoding/gob] the stored form.
func (s Schedule) GobEncode() ([]byte, error) { return encode(s) }

// GobDecode is UnmarshalJSON for [encoding/gob].
func (s *Schedule) GobDecode(text []byte) error { return decode(s, text) }

// MarshalJSON is like [Solution.MarshalJSON].
func (p Policy) MarshalJSON() ([]byte, error) { return encode(p) }

// UnmarshalJSON is like [Solution.UnmarshalJSON].
func (p *Policy) UnmarshalJSON(text []byte) error { return decode(p, text) }

// GobEncode gives [encoding/gob] the stored form.
func (p Policy) GobEncode() ([]byte, error) { return encode(p) }

// GobDecode is UnmarshalJSON for [encoding/gob].
func (p *Policy) GobDecode(text []byte) error { return decode(p, text) }
