# A possible cause of the bands' Table 4 at h = 2: `matched`, where bands_pm10 tests on the last 122 days.
defaults: [matched@_here_, _self_]
