// diskconn for C++17: a header-only layer over the whole of diskconn.h, which gives each call's cost.
//
// - A method has the name of its C function. Lists are vectors, and an answer that may not exist is an optional.
// - In a volume, the methods that carry coordinates have a 3 in their names, as in C.
// - A call that fails throws diskconn::Error, and changes nothing.
// - Owners move and do not copy. One that was moved from refuses every call.
// - Any thread may call on any owner, but not while it is being moved or destroyed.
//
// Include this file: the parts under diskconn/, and the namespace diskconn::detail, may change.
#ifndef DISKCONN_HPP
#define DISKCONN_HPP

#include "diskconn/arcs.hpp"
#include "diskconn/bottleneck.hpp"
#include "diskconn/cover.hpp"
#include "diskconn/dbscan.hpp"
#include "diskconn/envelope.hpp"
#include "diskconn/frame.hpp"
#include "diskconn/index.hpp"
#include "diskconn/reveal.hpp"

#endif
