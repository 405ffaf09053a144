/* The torus of solid.rs on OSMesa, from buffer objects. Prints the median milliseconds a frame, and saves the last. */
#define GL_GLEXT_PROTOTYPES
#include <GL/osmesa.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { RINGS = 1000, SIDES = 500, WIDTH = 1920, HEIGHT = 1080, FRAMES = 8 };
static float vertices[RINGS * SIDES][6];
static unsigned faces[RINGS * SIDES][6];
static unsigned char pixels[WIDTH * HEIGHT * 4];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static int by_value(const void *a, const void *b) { return *(const double *)a > *(const double *)b ? 1 : -1; }

int main(int count, char **arguments) {
    if (count < 2 || !OSMesaMakeCurrent(OSMesaCreateContextExt(OSMESA_RGBA, 24, 0, 0, NULL), pixels, GL_UNSIGNED_BYTE, WIDTH, HEIGHT)) return 1;
    OSMesaPixelStore(OSMESA_Y_UP, 0);
    for (int at = 0; at < RINGS * SIDES; at++) {
        int ring = at / SIDES, side = at % SIDES, steps[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};
        double around = 2 * M_PI * ring / RINGS, tube = 2 * M_PI * side / SIDES, radius = 1 + 0.35 * cos(tube);
        double values[6] = {cos(tube) * cos(around), cos(tube) * sin(around), sin(tube), radius * cos(around), radius * sin(around), 0.35 * sin(tube)};
        for (int part = 0; part < 6; part++) {
            vertices[at][part] = values[part];
            faces[at][part] = (ring + steps[part][0]) % RINGS * SIDES + (side + steps[part][1]) % SIDES;
        }
    }
    GLuint buffers[2];
    glGenBuffers(2, buffers);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glBufferData(GL_ARRAY_BUFFER, sizeof vertices, vertices, GL_STATIC_DRAW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffers[1]);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof faces, faces, GL_STATIC_DRAW);
    glInterleavedArrays(GL_N3F_V3F, 0, NULL);
    glEnable(GL_DEPTH_TEST), glEnable(GL_LIGHTING), glEnable(GL_LIGHT0), glEnable(GL_COLOR_MATERIAL);
    glColor3f(0.8, 0.6, 0.2), glClearColor(1, 1, 1, 1);
    double times[FRAMES];
    for (int frame = 0; frame < FRAMES; frame++) {
        double start = now();
        glMatrixMode(GL_PROJECTION), glLoadIdentity(), glOrtho(-1.92, 1.92, -1.08, 1.08, -2, 2);
        glMatrixMode(GL_MODELVIEW), glLoadIdentity(), glRotated(-55 - frame, 1, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glDrawElements(GL_TRIANGLES, RINGS * SIDES * 6, GL_UNSIGNED_INT, NULL);
        glFinish();
        times[frame] = now() - start;
    }
    qsort(times + 1, FRAMES - 1, sizeof *times, by_value);
    printf("%f\n", times[FRAMES / 2]);
    FILE *picture = fopen(arguments[1], "wb");
    if (!picture) return 1;
    fprintf(picture, "P7\nWIDTH %d\nHEIGHT %d\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n", WIDTH, HEIGHT);
    fwrite(pixels, 1, sizeof pixels, picture);
    return fclose(picture);
}
