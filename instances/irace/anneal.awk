# Improves a tour of 30 random cities with 1,500 moves, and prints the length of the best.

function leg(a, b) {
    a = tour[(a + n) % n]; b = tour[(b + n) % n]
    return sqrt((x[a] - x[b]) ^ 2 + (y[a] - y[b]) ^ 2)
}

function swap(a, b,  kept) {
    kept = tour[a % n]; tour[a % n] = tour[b % n]; tour[b % n] = kept
}

function accepts(rise) {
    if (rise <= 0 || acceptance == "always") return 1
    return acceptance == "anneal" && rise < -temperature * log(1 - 0.999999 * rand())
}

END {
    n = 30
    srand(instance)
    for (i = 0; i < n; i++) { x[i] = 100 * rand(); y[i] = 100 * rand(); tour[i] = i }
    for (i = 0; i < n; i++) total += leg(i, i + 1)
    best = total
    srand(seed % 1000003)
    for (step = 0; step < 1500; step++) {
        i = int(n * rand()); j = i + 1 + int((reach + 0 < n - 3 ? reach : n - 3) * rand())
        if (move == "reverse") {
            rise = leg(i - 1, j) + leg(i, j + 1) - leg(i - 1, i) - leg(j, j + 1)
            if (accepts(rise)) { total += rise; while (i < j) swap(i++, j--) }
        } else {
            rise = -leg(i - 1, i) - leg(i, i + 1) - leg(j - 1, j) - leg(j, j + 1)
            swap(i, j)
            rise += leg(i - 1, i) + leg(i, i + 1) + leg(j - 1, j) + leg(j, j + 1)
            if (accepts(rise)) total += rise; else swap(i, j)
        }
        if (total < best) best = total
        if (step % 10 == 9) temperature *= cooling
    }
    printf "%.3f\n", best
}
