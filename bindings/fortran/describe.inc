! The body of `describe`, for either precision. Strides come from the addresses of neighbours.
view%rank = rank(a)
view%size = storage_size(a) / 8
if (rank(a) > 4) return
view%n(:rank(a)) = shape(a, kind=c_int64_t)
if (any(view%n < 1)) return
associate (next => min(view%n, 2_c_int64_t))
    select rank (a)
    rank (1)
        call locate(view, [c_loc(a(1)), c_loc(a(next(1)))])
    rank (2)
        call locate(view, [c_loc(a(1, 1)), c_loc(a(next(1), 1)), c_loc(a(1, next(2)))])
    rank (3)
        call locate(view, [c_loc(a(1, 1, 1)), c_loc(a(next(1), 1, 1)), c_loc(a(1, next(2), 1)), &
            c_loc(a(1, 1, next(3)))])
    rank (4)
        call locate(view, [c_loc(a(1, 1, 1, 1)), c_loc(a(next(1), 1, 1, 1)), &
            c_loc(a(1, next(2), 1, 1)), c_loc(a(1, 1, next(3), 1)), c_loc(a(1, 1, 1, next(4)))])
    end select
end associate
