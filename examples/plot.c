/* A plot with nothing but printf:  cc examples/plot.c -o plot && ./plot | segstation */
#include <stdio.h>

int main(void) {
    double position = 1, speed = 0;
    printf("\033_S view_window main -2,-1.3 32,1.3; line_color gray; lines 0,0 30,0 0,-1 0,1\n");
    printf("text_height 14 pixels; text 2,1.1 \"A damped spring\"\n");
    printf("open_segment curve; line_color crimson; line_width 3; polyline");
    for (int step = 0; step <= 600; step++) {
        printf(" %g,%g", step * 0.05, position);
        speed -= (position + 0.2 * speed) * 0.05;
        position += speed * 0.05;
    }
    printf("; close_segment\033\\");
    return 0;
}
