// Uses each form of new and delete, and leaks two objects.
#include <map>
#include <new>
#include <string>

struct alignas(64) Line { char bytes[128]; };

int main() {
  std::map<int, std::string> names;
  for (int i = 0; i < 4; i++) names[i] = std::string(20 + 10 * i, 'x');
  delete new Line;
  delete[] new Line[3];
  delete new (std::nothrow) long;
  new Line;
  new (std::nothrow) char[50];
}
